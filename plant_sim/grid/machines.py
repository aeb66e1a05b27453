"""The grid's machines. Each refuses what it physically cannot do."""

from collections.abc import Generator
from dataclasses import dataclass, field

from plant_sim.events import EventLog
from plant_sim.machine import Machine, Steps
from reactive.clock import Clock
from reactive.grid.layout import Layout
from reactive.grid.programs import named
from reactive.grid.tags import EQUIPLET_TAGS, PER_UNIT, VEHICLE_TAGS, Op
from reactive.tags import Result, Values


@dataclass
class Carrier:
    place: str  # an equiplet or a vehicle
    steps: int = 0
    parts: list[int] = field(default_factory=list)
    is_spoilt: bool = False  # a step was cut off


@dataclass
class Floor:
    layout: Layout
    clock: Clock
    log: EventLog
    watchdog_s: float
    carriers: dict[int, Carrier] = field(default_factory=dict)
    clamped: dict[str, int] = field(default_factory=dict)  # by equiplet, during a step


class Equiplet(Machine):
    def __init__(self, name: str, floor: Floor) -> None:
        super().__init__(name, EQUIPLET_TAGS, floor.clock, floor.watchdog_s)
        self._floor = floor
        self._front_ends = list(floor.layout.front_ends)
        self.status["front_end"] = self._front_ends.index(floor.layout.equiplets[name].front_end) + 1

    def perform(self, command: Values) -> Steps:
        yield 0
        code, serial = command["command"], command["serial"]
        if code == Op.PROBE:
            return Result.OK
        if code == Op.REFIT:
            return (yield from self._refit(command["code"]))
        if code not in (Op.STEP, Op.JOIN, Op.FINISH):
            return Result.UNKNOWN_COMMAND
        if serial <= 0:
            return Result.BAD_ARGUMENT
        carrier = self._floor.carriers.get(serial)
        if carrier and carrier.place != self.name:
            return Result.WRONG_WORKPIECE
        if code == Op.STEP:
            return (yield from self._step(serial, carrier, command))
        return (
            self._join(serial, carrier, command["part"]) if code == Op.JOIN else self._finish(serial, command["code"])
        )

    def cut_off(self) -> None:
        if serial := self._floor.clamped.get(self.name):
            self._floor.carriers[serial].is_spoilt = True

    def _step(self, serial: int, carrier: Carrier | None, command: Values) -> Steps:
        floor, index = self._floor, command["index"]
        skills = floor.layout.front_ends[self._front_ends[self.status["front_end"] - 1]]
        if carrier is None and index:
            return Result.WRONG_WORKPIECE
        if carrier and (carrier.is_spoilt or index != carrier.steps):
            return Result.OK if index < carrier.steps else Result.OUT_OF_ORDER
        step = named(list(skills), command["code"])
        if step is None:
            return Result.BAD_ARGUMENT
        limits = skills[step].parameters
        if any(
            not round(PER_UNIT * each.min) <= amount <= round(PER_UNIT * each.max)
            for each, amount in zip(limits.values(), command["parameters"], strict=False)
        ):
            return Result.BAD_ARGUMENT
        values = {name: amount / PER_UNIT for name, amount in zip(limits, command["parameters"], strict=False)}
        carrier = carrier or self._begin(serial)
        floor.clamped[self.name], began = serial, self.clock.now()
        try:
            yield skills[step].duration_s(values)
        finally:
            del floor.clamped[self.name]
        carrier.steps += 1
        floor.log.write("step", station=self.name, product=serial, step=step, parameters=values, began=round(began, 4))
        return Result.OK

    def _join(self, serial: int, carrier: Carrier | None, part: int) -> Result:
        if carrier and part in carrier.parts:
            return Result.OK
        carriers = self._floor.carriers
        if part == serial or part not in carriers or carriers[part].place != self.name:
            return Result.WRONG_WORKPIECE
        (carrier or self._begin(serial)).parts.append(part)
        del carriers[part]
        self._floor.log.write("join", station=self.name, product=serial, part=part)
        return Result.OK

    def _finish(self, serial: int, held: int) -> Result:
        if self._floor.carriers.pop(serial, None):
            self._floor.log.write("out", station=self.name, product=serial, verdict="held" if held else "made")
        return Result.OK

    def _refit(self, code: int) -> Steps:
        if (front_end := named(self._front_ends, code)) is None:
            return Result.BAD_ARGUMENT
        if code != self.status["front_end"]:
            yield self._floor.layout.refit_s
            self.status["front_end"] = code
            self._floor.log.write("refit", station=self.name, front_end=front_end)
        return Result.OK

    def _begin(self, serial: int) -> Carrier:
        self._floor.carriers[serial] = Carrier(self.name)
        self._floor.log.write("begin", station=self.name, product=serial)
        return self._floor.carriers[serial]


class Vehicle(Machine):
    """Carries one product at a time. Vehicles do not hinder each other."""

    def __init__(self, name: str, floor: Floor, start: int) -> None:
        super().__init__(name, VEHICLE_TAGS, floor.clock, floor.watchdog_s)
        self._floor = floor
        self._places = list(floor.layout.equiplets)
        self.status["at"] = start % len(self._places) + 1

    def perform(self, command: Values) -> Steps:
        yield 0
        if command["command"] != Op.CARRY:
            return Result.OK if command["command"] == Op.PROBE else Result.UNKNOWN_COMMAND
        floor, serial = self._floor, command["serial"]
        origin, target = named(self._places, command["origin"]), named(self._places, command["target"])
        if origin is None or target is None or serial <= 0:
            return Result.BAD_ARGUMENT
        if self.status["load"] not in (0, serial):
            return Result.OCCUPIED
        if not self.status["load"]:
            if serial in floor.carriers and floor.carriers[serial].place == target:
                return Result.OK
            yield from self._drive(origin)
            if refusal := self._refuse_to_pick(serial, origin):
                return refusal
            floor.carriers[serial].place = self.name
            self.status.update(load=serial, bound_for=command["target"])
            floor.log.write("leave", station=origin, product=serial, vehicle=self.name)
        yield from self._drive(target)
        floor.carriers[serial].place = target
        self.status.update(load=0, bound_for=0)
        floor.log.write("enter", station=target, product=serial, vehicle=self.name)
        return Result.OK

    def _drive(self, place: str) -> Generator[float, None, None]:
        """With the time to pick up or put down there."""
        layout = self._floor.layout
        yield layout.drive_s(self._places[self.status["at"] - 1], place)
        self.status["at"] = self._places.index(place) + 1
        yield layout.load_s

    def _refuse_to_pick(self, serial: int, origin: str) -> Result | None:
        if serial not in self._floor.carriers:
            return Result.WRONG_WORKPIECE
        is_free = self._floor.carriers[serial].place == origin and self._floor.clamped.get(origin) != serial
        return None if is_free else Result.OCCUPIED
