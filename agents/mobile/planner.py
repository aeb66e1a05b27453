"""What every mission planner does."""

from collections.abc import Callable
from typing import TypeVar

from agents.mobile.messages import PLANNER
from agents.mobile.settings import Planning
from agents.platform.agent import Agent, Platform
from optimizers.stop import Stop

T = TypeVar("T")


class MissionPlanner(Agent):
    """The paper's MP. It remembers nothing. A plant adds a handler that takes a problem and calls `solve`."""

    def __init__(self, platform: Platform, planning: Planning, seed: int) -> None:
        super().__init__(PLANNER, platform)
        self._stop = Stop() if self.clock.virtual else Stop(seconds=planning.solve_s)
        self._seed = seed

    def warm_up(self) -> None:
        """Compiles the solver, so that the first plan is as quick as any."""

    async def setup(self) -> None:
        await self.clock.offload(self.warm_up)
        self.offer(PLANNER)

    async def solve(self, solver: Callable[[Stop, int], T]) -> T:
        """`solver` gets the limit and the seed. On a virtual clock it stops by its work count, so a seed repeats."""
        return await self.clock.offload(lambda: solver(self._stop, self._seed))
