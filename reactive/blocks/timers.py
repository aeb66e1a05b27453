"""Timer blocks, after the standard's E_DELAY and E_CYCLE."""

import asyncio
from collections.abc import Callable

from reactive.blocks.core import Resource, ServiceBlock

# `Clock.call_later` for plant seconds, the loop's own for seconds that do not scale.
CallLater = Callable[[float, Callable[[], None]], asyncio.TimerHandle]


class Delay(ServiceBlock):
    """Emits once, `seconds` after the last START."""

    inputs = ("START", "STOP")
    outputs = ("ELAPSED",)

    def __init__(self, resource: Resource, call_later: CallLater, seconds: float) -> None:
        super().__init__(resource)
        self.seconds = seconds
        self._call_later = call_later
        self._timer: asyncio.TimerHandle | None = None

    def on_start(self) -> None:
        self.on_stop()
        self._timer = self._call_later(self.seconds, self._elapse)

    def on_stop(self) -> None:
        if self._timer:
            self._timer.cancel()

    def close(self) -> None:
        self.on_stop()

    def _elapse(self) -> None:
        self.emit("ELAPSED")


class Cycle(Delay):
    """Emits every `seconds` from START until STOP."""

    def _elapse(self) -> None:
        self._timer = self._call_later(self.seconds, self._elapse)
        self.emit("ELAPSED")
