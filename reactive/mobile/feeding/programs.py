"""The device programs of the feeding robot and of a feeder."""

from reactive.clock import Clock
from reactive.device import Device
from reactive.drivers import Driver
from reactive.mobile.feeding.layout import SupplyLayout
from reactive.mobile.feeding.tags import FEEDER_TAGS, MS_PER_S, ROBOT_TAGS, Op
from reactive.mobile.robot import RobotProgram
from reactive.settings import Control
from reactive.tags import Result


class FeedingRobotProgram(RobotProgram):
    def __init__(self, layout: SupplyLayout, driver: Driver, clock: Clock, control: Control) -> None:
        super().__init__(layout.robot, layout.floor, ROBOT_TAGS, driver, clock, control)

    @property
    def carriers(self) -> int:
        return int(self.machine.get("carriers", 0))

    async def load(self) -> Result:
        return await self.perform(Op.LOAD)

    async def refill(self, place: str, number: int) -> Result:
        return await self.perform(Op.REFILL, place=self.floor.number(place), number=number)


class FeederProgram(Device):
    """The machine draws parts for as long as this program keeps it running."""

    def __init__(self, name: str, driver: Driver, clock: Clock, control: Control) -> None:
        super().__init__(name, FEEDER_TAGS, driver, clock, control)

    def count(self, tag: str) -> int:
        return max(0, int(self.machine.get(tag, 0)))

    def seconds(self, tag: str) -> float:
        return self.count(tag) / MS_PER_S

    async def set_rate(self, seconds_per_part: float) -> Result:
        return await self.perform(Op.SET_RATE, part_ms=round(MS_PER_S * seconds_per_part))
