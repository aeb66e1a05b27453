"""A plant's output and the use of its machines, over the last quarter of an hour."""

import collections
from collections.abc import Collection
from typing import NamedTuple

from agents.management.ontology.machines import Activity, Status
from plantwright.report.facts import counted
from reactive.clock import Clock

WINDOW_S, SAMPLE_EVERY_S = 900.0, 10.0


class _Sample(NamedTuple):
    at: float
    output: int
    working_s: float
    spoilt: int


class Rates:
    def __init__(self, clock: Clock, machines: Collection[str]) -> None:
        self._clock = clock
        self._machines = set(machines)
        self._working: set[str] = set()
        self._latest = _Sample(clock.now(), 0, 0.0, 0)
        self._samples: collections.deque[_Sample] = collections.deque()

    def note_status(self, device: str, status: Status | None) -> None:
        if device in self._machines:
            self._count()
            (self._working.add if status and status.activity is Activity.WORKING else self._working.discard)(device)

    def note_output(self, total: int, spoilt: int = 0) -> None:
        """`spoilt` counts the workpieces that were held or lost."""
        self._latest = self._latest._replace(output=total, spoilt=spoilt)
        self._count()
        if not self._samples:  # the total includes earlier starts
            self._samples.append(self._latest)

    def an_hour(self) -> float:
        change = self._change()
        return 3600 * change.output / change.at

    def busy_share(self) -> float:
        change = self._change()
        return change.working_s / (len(self._machines) * change.at)

    def concern(self, noun: str, fate: str = "held") -> str:
        count = self._change().spoilt
        return f"{counted(count, noun)} {fate} in the last {WINDOW_S / 60:g} minutes" if count > 0 else ""

    def _count(self) -> None:
        now, last, samples = self._clock.now(), self._latest, self._samples
        self._latest = last._replace(at=now, working_s=last.working_s + len(self._working) * (now - last.at))
        if samples and now - samples[-1].at >= SAMPLE_EVERY_S:
            samples.append(self._latest)
        while len(samples) > 1 and now - samples[1].at >= WINDOW_S:
            samples.popleft()

    def _change(self) -> _Sample:
        self._count()
        first, last = self._samples[0] if self._samples else self._latest, self._latest
        return _Sample(
            max(last.at - first.at, 1.0),
            last.output - first.output,
            last.working_s - first.working_s,
            last.spoilt - first.spoilt,
        )
