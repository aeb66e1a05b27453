"""What every mission planner does."""

from collections.abc import Callable
from typing import TypeVar

from agents.mobile.messages import PLANNER
from agents.mobile.settings import Planning
from agents.platform.agent import Agent, Platform
from optimizers import Stop

T = TypeVar("T")


class MissionPlanner(Agent):
    """The paper's MP. It remembers nothing. A plant adds a handler that takes a problem and calls `solve`."""

    def __init__(self, platform: Platform, planning: Planning, seed: int) -> None:
        super().__init__(PLANNER, platform)
        self._solve_s, self._seed = planning.solve_s, seed

    def warm_up(self) -> None:
        """Compiles the solver, so that the first plan is as quick as any."""

    async def setup(self) -> None:
        await self.clock.offload(self.warm_up)
        self.offer(PLANNER)

    async def solve(self, solver: Callable[[Stop, int], T], share: float = 1.0) -> T:
        """`solver` gets the seed and this share of the time limit; on a virtual clock none, so that a seed repeats."""
        stop = Stop() if self.clock.virtual else Stop(seconds=share * self._solve_s)
        return await self.clock.offload(lambda: solver(stop, self._seed))
