"""What every simulated mobile robot does."""

import abc
from collections.abc import Generator

from plant_sim.events import EventLog
from plant_sim.machine import Machine, Steps
from reactive.clock import Clock
from reactive.mobile.floor import Floor
from reactive.mobile.tags import Op
from reactive.tags import Result, TagLayout, Values


class MobileRobot(Machine):
    """A drive is one step, so one that is cut off counts as not made. Robots do not hinder each other."""

    def __init__(
        self, name: str, tags: TagLayout, floor: Floor, start: str, clock: Clock, log: EventLog, watchdog_s: float
    ) -> None:
        super().__init__(name, tags, clock, watchdog_s)
        self.floor, self.log = floor, log
        self.status["at"] = floor.number(start)

    @abc.abstractmethod
    def work(self, command: Values) -> Steps:
        """Carries out one of the plant's own commands."""

    @property
    def at(self) -> str:
        return self.floor.places[int(self.status["at"]) - 1]

    def perform(self, command: Values) -> Steps:
        yield 0
        if command["command"] == Op.PROBE:
            return Result.OK
        if command["command"] != Op.DRIVE:
            return (yield from self.work(command))
        if (place := self.floor.place(command["place"])) is None:
            return Result.BAD_ARGUMENT
        yield from self.drive(place)
        return Result.OK

    def drive(self, place: str) -> Generator[float, None, None]:
        origin, began = self.at, self.clock.now()
        if place == origin:
            return
        self.status["bound_for"] = self.floor.number(place)
        try:
            yield self.floor.drive_s(origin, place)
        finally:
            self.status["bound_for"] = 0
        self.status["at"] = self.floor.number(place)
        self.log.write("drive", robot=self.name, origin=origin, station=place, began=round(began, 4))
