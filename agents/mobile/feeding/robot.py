"""The agent of the robot that brings the parts."""

import functools
from collections.abc import Awaitable, Callable

from agents.mobile.feeding.messages import LoadCarriers, Refill
from agents.mobile.messages import Task, TaskDone
from agents.mobile.robot import MobileRobotAgent
from agents.platform.acl import Refused
from agents.platform.agent import Platform, handles
from reactive.drivers import Driver
from reactive.mobile.feeding.layout import SupplyLayout
from reactive.mobile.feeding.programs import FeedingRobotProgram
from reactive.settings import Control
from reactive.tags import Result

_CAUSES = {Result.WRONG_WORKPIECE: "it has no full carrier", Result.OUT_OF_ORDER: "an earlier refill is missing"}


class FeedingRobotAgent(MobileRobotAgent[FeedingRobotProgram]):
    def __init__(self, platform: Platform, layout: SupplyLayout, driver: Driver, control: Control) -> None:
        super().__init__(platform, FeedingRobotProgram(layout, driver, platform.clock, control))
        self._layout = layout

    def load(self) -> tuple[str, ...]:
        return ("carrier",) * self.device.carriers

    @handles
    async def load_carriers(self, task: LoadCarriers) -> TaskDone:
        return await self._visit(task, self._layout.warehouse, self.device.load)

    @handles
    async def refill(self, task: Refill) -> TaskDone:
        if task.place not in self._layout.stock_places():
            raise Refused(f"there is no stock at {task.place!r}")
        return await self._visit(task, task.place, functools.partial(self.device.refill, task.place, task.number))

    async def _visit(self, task: Task, place: str, give: Callable[[], Awaitable[Result]]) -> TaskDone:
        work_s = self._layout.work_s[place]

        async def work() -> None:
            await self.drive(place)
            if (result := await self.command(give, work_s)) is not Result.OK:
                raise Refused(f"{self.name} cannot work at {place}: {_CAUSES.get(result, result.name)}")

        return await self.undertake(task, work, self.drive_s(place) + work_s)
