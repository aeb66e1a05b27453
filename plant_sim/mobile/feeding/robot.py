"""The simulated robot that brings carriers of parts from the warehouse."""

from collections.abc import Generator, Mapping

from plant_sim.events import EventLog
from plant_sim.machine import Steps
from plant_sim.mobile.robot import MobileRobot
from plant_sim.refillable import Refillable
from reactive.clock import Clock
from reactive.mobile.feeding.layout import SupplyLayout
from reactive.mobile.feeding.tags import ROBOT_TAGS, Op
from reactive.tags import Result, Values

MOVE_S = 15.0  # the arm can stop this often, and goes on from there


class FeedingRobot(MobileRobot):
    """Starts empty at the warehouse, or as `resume` says. `stocks` are by place."""

    def __init__(
        self,
        supply: SupplyLayout,
        stocks: Mapping[str, Refillable],
        clock: Clock,
        log: EventLog,
        watchdog_s: float,
        resume: Mapping[str, int] | None = None,
    ) -> None:
        super().__init__(supply.robot, ROBOT_TAGS, supply.floor, supply.warehouse, clock, log, watchdog_s)
        self._supply, self._stocks = supply, stocks
        self._work_left_s = 0.0
        self.status.update(resume or {})

    def snapshot(self) -> dict[str, int]:
        return {tag: self.status[tag] for tag in ("at", "carriers")}

    def work(self, command: Values) -> Steps:
        if command["command"] == Op.LOAD:
            return (yield from self._load())
        if command["command"] == Op.REFILL:
            return (yield from self._refill(self.floor.place(command["place"]), command["number"]))
        return Result.UNKNOWN_COMMAND

    def _load(self) -> Steps:
        supply, began = self._supply, self.clock.now()
        if self.at != supply.warehouse:
            return Result.NOT_EXPECTED
        if (carriers := supply.capacity - self.status["carriers"]) > 0:
            self._work_left_s = self._work_left_s or supply.work_s[self.at]
            yield from self._move_arm()
            self.status["carriers"] = supply.capacity
            self.log.write("load", robot=self.name, station=self.at, carriers=carriers, began=round(began, 4))
        return Result.OK

    def _refill(self, place: str | None, number: int) -> Steps:
        if place is None or place not in self._stocks or number <= 0:
            return Result.BAD_ARGUMENT
        stock = self._stocks[place]
        if number <= stock.refills:
            yield from self._move_arm()
            return Result.OK
        if number != stock.refills + 1:
            return Result.OUT_OF_ORDER
        if self.at != place:
            return Result.NOT_EXPECTED
        if not self.status["carriers"]:
            return Result.WRONG_WORKPIECE
        # The parts count from the start of the work, as in the paper's time windows. The stock comes last, since
        # its change is what gets the plant saved.
        self.status["carriers"] -= 1
        self.log.write("refill", robot=self.name, station=place, number=number)
        stock.refill()
        self._work_left_s = self._supply.work_s[place]
        yield from self._move_arm()
        return Result.OK

    def _move_arm(self) -> Generator[float, None, None]:
        while move_s := min(MOVE_S, self._work_left_s):
            self._work_left_s -= move_s
            yield move_s
