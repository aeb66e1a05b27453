"""Plant time."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Executor
from typing import TypeVar

from reactive.virtual_loop import VirtualLoop

T = TypeVar("T")


class Clock:
    """Plant seconds: the running loop's time, scaled by `speed`.

    Network time-outs and heartbeats do not scale, so they use `loop` directly.
    """

    def __init__(self, speed: float = 1.0, start_s: float = 0.0) -> None:
        self.loop = asyncio.get_running_loop()
        self.speed = speed
        self.virtual = isinstance(self.loop, VirtualLoop)
        self._origin = self.loop.time() - start_s / speed

    def now(self) -> float:
        return (self.loop.time() - self._origin) * self.speed

    def call_at(self, plant_s: float, callback: Callable[[], object]) -> asyncio.TimerHandle:
        return self.loop.call_at(self._origin + plant_s / self.speed, callback)

    def call_later(self, plant_s: float, callback: Callable[[], object]) -> asyncio.TimerHandle:
        return self.loop.call_later(plant_s / self.speed, callback)

    async def sleep(self, plant_s: float) -> None:
        await asyncio.sleep(plant_s / self.speed)

    def calendar_s(self) -> float:
        """Seconds since 1970 for time stamps. A virtual clock starts in 1970."""
        return self.loop.time() if self.virtual else time.time()

    async def offload(self, work: Callable[[], T], executor: Executor | None = None) -> T:
        """Runs blocking work in a thread; inline on a virtual clock, whose time would jump ahead of the thread."""
        return work() if self.virtual else await self.loop.run_in_executor(executor, work)


def clock_time(seconds: float) -> str:
    """Plant time as people read it."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
