"""The controller's heartbeat, and its watch on the PLC's echo."""

import math

from reactive.blocks import BasicBlock, Chart, CompositeBlock, Cycle, Resource, Transition, connect
from reactive.blocks.timers import CallLater
from reactive.settings import Control
from reactive.tags import next_number


class EchoWatch(BasicBlock):
    """Counts beats that were not echoed, not seconds, so that a pause of our own is not blamed on the PLC."""

    inputs = ("TICK", "ECHO")
    outputs = ("BEAT", "HEALTH")

    def __init__(self, resource: Resource, most_missed: int) -> None:
        super().__init__(resource)
        self.echo: int | None = None
        self.count = 0
        self.stalled = False
        self._most_missed = most_missed
        self._missed = 0
        self._last_echo: int | None = None

    def _beat(self) -> None:
        self._missed = self._missed + 1 if self.echo == self._last_echo else 0
        self._last_echo = self.echo
        self.count = next_number(self.count)
        if self.count == self.echo:  # left there by an earlier controller: the PLC would see no change
            self.count = next_number(self.count)
        self.emit("BEAT")
        if self.stalled != (self._missed >= self._most_missed):
            self.stalled = not self.stalled
            self.emit("HEALTH")

    def _is_back(self) -> bool:
        return self.echo is not None and (self.stalled or self._last_echo is None) and self.echo != self._last_echo

    chart = Chart(
        "waiting",
        [
            Transition("waiting", "beating", on="TICK"),
            Transition("waiting", "beating", on="ECHO", when=_is_back),
            Transition("beating", "waiting"),
        ],
        {"beating": _beat},
    )


class Heartbeat(CompositeBlock):
    inputs = ("INIT", "ECHO")
    outputs = ("BEAT", "HEALTH")

    def __init__(self, resource: Resource, call_later: CallLater, control: Control) -> None:
        super().__init__(resource)
        self.echo: int | None = None
        self.count = 0
        self.stalled = False
        cycle = Cycle(resource, call_later, control.heartbeat_s)
        watch = EchoWatch(resource, math.ceil(control.watchdog_s / control.heartbeat_s))
        connect(self, "INIT", cycle, "START")
        connect(self, "ECHO", watch, "ECHO", echo="echo")
        connect(cycle, "ELAPSED", watch, "TICK")
        connect(watch, "BEAT", self, "BEAT", count="count")
        connect(watch, "HEALTH", self, "HEALTH", stalled="stalled")
