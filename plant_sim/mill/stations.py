"""The mill's machines. Each refuses what it physically cannot do."""

import contextlib
from collections.abc import Iterator

from plant_sim.machine import Machine, Steps
from plant_sim.mill.floor import Floor, Workpiece
from reactive.mill.layout import Station
from reactive.mill.tags import Op, Worked, station_tags
from reactive.tags import Result, Values


class Conveyor(Machine):
    """Holds one panel. The other stations are conveyors that also do something to it."""

    def __init__(self, station: Station, floor: Floor) -> None:
        super().__init__(station.name, station_tags(station, floor.layout), floor.clock, floor.watchdog_s)
        self.station = station
        self.floor = floor
        self._work_s = floor.durations.work_s(station.role)
        self._is_altering = False
        floor.receivers[station.name] = self

    def perform(self, command: Values) -> Steps:
        yield 0
        if command["command"] == Op.PROBE:
            return Result.OK
        serial = command["serial"]
        if serial <= 0:
            return Result.BAD_ARGUMENT
        if command["command"] == Op.EXPECT:
            result = self._expect(serial, command["port"])
            if result is Result.OK and self.name in self.floor.fed_from_outside and serial not in self.floor.pieces:
                self.floor.bring_in(serial, self.station)  # the machine before cannot be seen, so it is taken on trust
                self.take(serial)
            return result
        if command["command"] == Op.GIVE:
            return (yield from self._give(serial, command["port"]))
        if command["command"] != Op.WORK or "worked" not in self.status:
            return Result.UNKNOWN_COMMAND
        if not self._can_reach(serial):
            return Result.WRONG_WORKPIECE
        if self.status["worked"] != Worked.NOT_YET:
            return Result.OUT_OF_ORDER
        return (yield from self._work(self.floor.pieces[serial], command))

    def stopped(self) -> None:
        self.status["expected"] = 0

    def cut_off(self) -> None:
        if self._is_altering:
            self.status["worked"] = int(Worked.UNKNOWN)

    @contextlib.contextmanager
    def _altering(self) -> Iterator[None]:
        """Around a step that can be neither repeated nor skipped once it is half done."""
        self._is_altering = True
        try:
            yield
        finally:
            self._is_altering = False

    def expects(self, serial: int) -> bool:
        return bool(self.status["expected"] == serial)

    def take(self, serial: int) -> None:
        self.status["expected"] = 0
        self._log("enter", self._place(serial), serial)
        self.publish()

    def _expect(self, serial: int, port: int) -> Result:
        if self.status["panel"]:
            return Result.OCCUPIED
        self.status["expected"] = serial
        return Result.OK

    def _work(self, piece: Workpiece, command: Values) -> Steps:
        yield self._work_s
        self.status["worked"] = int(Worked.DONE)
        return Result.OK

    def _give(self, serial: int, port: int) -> Steps:
        if refusal := self._refuse_to_give(serial, port):
            return refusal
        yield self.floor.durations.give_s(self.station.role)
        if refusal := self._refuse_to_give(serial, port):
            return refusal
        self._log("leave", self._remove(serial), serial)
        self.status.update(last_panel=serial, last_port=port)
        self._deliver(serial, self.station.exits[port])
        return Result.OK

    def _refuse_to_give(self, serial: int, port: int) -> Result | None:
        if port >= len(self.station.exits):
            return Result.BAD_ARGUMENT
        if not self._can_reach(serial):
            return Result.WRONG_WORKPIECE
        if not self._may_leave():
            return Result.OUT_OF_ORDER
        receiver = self.floor.receivers.get(self.station.exits[port])
        return Result.NOT_EXPECTED if receiver and not receiver.expects(serial) else None

    def _can_reach(self, serial: int) -> bool:
        return bool(self.status["panel"] == serial)

    def _may_leave(self) -> bool:
        return bool(self.status["worked"] != Worked.NOT_YET)

    def _place(self, serial: int) -> str:
        """Puts the panel down and returns the place's name in the event log."""
        self.status.update(panel=serial, worked=int(Worked.NOT_YET))
        return self.name

    def _remove(self, serial: int) -> str:
        self.status.update(panel=0, worked=int(Worked.NOT_YET))
        return self.name

    def _deliver(self, serial: int, exit_name: str) -> None:
        if receiver := self.floor.receivers.get(exit_name):
            receiver.take(serial)
        else:
            self.floor.send_away(serial)

    def _log(self, event: str, place: str, serial: int) -> None:
        self.floor.log.write(event, station=place, panel=self.floor.pieces[serial].id)


class Inbound(Conveyor):
    def __init__(self, station: Station, floor: Floor) -> None:
        super().__init__(station, floor)
        self._look_ahead()

    def perform(self, command: Values) -> Steps:
        if command["command"] != Op.FETCH:
            return (yield from super().perform(command))
        yield 0
        serial, panel = command["serial"], self._next
        if self.status["panel"]:
            return Result.OCCUPIED
        if serial <= 0 or serial in self.floor.pieces:
            return Result.BAD_ARGUMENT
        if panel is None:
            return Result.WRONG_WORKPIECE
        self.floor.pieces[serial] = Workpiece.of(panel)
        self.floor.fetched += 1
        self._look_ahead()
        self.take(serial)
        return Result.OK

    def _look_ahead(self) -> None:
        self._next = next(self.floor.supply, None)
        self.status["waiting"] = int(self._next is not None)


class Scanner(Conveyor):
    def _work(self, piece: Workpiece, command: Values) -> Steps:
        result = yield from super()._work(piece, command)
        self.floor.drop_scan(command["serial"], piece.scan)
        piece.scan = ""
        return result


class Buffer(Conveyor):
    _target = 0

    def _stack(self, index: int) -> tuple[int, ...]:
        height = self.floor.layout.stack_height
        return tuple(filter(None, self.status["stacks"][index * height : (index + 1) * height]))

    def _set(self, place: int, serial: int) -> str:
        places = self.status["stacks"]
        self.status["stacks"] = (*places[:place], serial, *places[place + 1 :])
        return f"{self.name}.{place // self.floor.layout.stack_height + 1}"

    def _expect(self, serial: int, port: int) -> Result:
        if port >= self.floor.layout.stacks:
            return Result.BAD_ARGUMENT
        if len(self._stack(port)) == self.floor.layout.stack_height:
            return Result.OCCUPIED
        self.status["expected"], self._target = serial, port
        return Result.OK

    def _can_reach(self, serial: int) -> bool:
        places = self.status["stacks"]
        return serial in places and self._stack(places.index(serial) // self.floor.layout.stack_height)[-1] == serial

    def _may_leave(self) -> bool:
        return True

    def _place(self, serial: int) -> str:
        return self._set(self._target * self.floor.layout.stack_height + len(self._stack(self._target)), serial)

    def _remove(self, serial: int) -> str:
        return self._set(self.status["stacks"].index(serial), 0)


class Turner(Conveyor):
    def _work(self, piece: Workpiece, command: Values) -> Steps:
        with self._altering():
            result = yield from super()._work(piece, command)
        piece.turned, piece.patches = not piece.turned, []
        return result


class Outbound(Conveyor):
    def _deliver(self, serial: int, exit_name: str) -> None:
        self.floor.log.write("out", panel=self.floor.pieces.pop(serial).id, verdict=exit_name)
