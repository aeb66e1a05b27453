"""An event loop whose time jumps to the next timer."""

import asyncio
import collections
import contextvars
import heapq
import itertools
from collections.abc import Callable
from typing import Any


class VirtualLoop(asyncio.BaseEventLoop):
    """Has no sockets and waits for no thread, so the same program always runs in the same order.

    A timer fires only when nothing else is ready: `call_later(0, ...)` runs once the present instant has settled.
    """

    _ready: collections.deque[asyncio.Handle]

    def __init__(self) -> None:
        super().__init__()
        self._now = 0.0
        self._timers: list[tuple[float, int, asyncio.TimerHandle]] = []
        self._order = itertools.count()

    def time(self) -> float:
        return self._now

    def call_at(  # type: ignore[override]
        self, when: float, callback: Callable[..., object], *args: Any, context: contextvars.Context | None = None
    ) -> asyncio.TimerHandle:
        timer = asyncio.TimerHandle(when, callback, args, self, context)
        heapq.heappush(self._timers, (when, next(self._order), timer))
        return timer

    def _run_once(self) -> None:
        ready = self._ready
        while not ready:
            if not self._timers:
                raise RuntimeError("every task waits and no timer is set")
            when, _, timer = heapq.heappop(self._timers)
            if not timer.cancelled():
                self._now = max(self._now, when)
                ready.append(timer)
        for _ in range(len(ready)):
            handle = ready.popleft()
            if not handle.cancelled():
                handle._run()

    def _write_to_self(self) -> None:
        """The loop never sleeps, so a signal handler has nothing to wake."""
