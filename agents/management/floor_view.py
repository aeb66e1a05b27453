"""The scheduler's picture of the mill, put together from what it is told."""

from agents.management.ontology.machines import Activity, Status
from agents.management.ontology.panels import Estimate
from optimizers.dispatch import Job, Line, Situation, Slot
from reactive.device import State
from reactive.mill.layout import Durations, Layout, Role

RUNNING = State.EXECUTE.label
_IN_A_LINE = ("infeed", "top", "turner", "bottom")


class FloorView:
    def __init__(self, layout: Layout, durations: Durations) -> None:
        self.statuses: dict[str, tuple[Status, float]] = {}  # and when each came
        self.jobs: dict[int, Job] = {}
        self.listed_lines: set[str] = set()
        self.last_fed: int | None = None
        self._layout = layout
        self._durations = durations
        self._lines = {line: tuple(f"{line}.{station}" for station in _IN_A_LINE) for line in layout.lines}
        self.watched = {Role.BUFFER, Role.FEEDER, *(name for names in self._lines.values() for name in names)}

    def status(self, name: str) -> Status | None:
        """None unless the station is running."""
        known = self.statuses.get(name)
        return known[0] if known and known[0].state == RUNNING else None

    def stacks(self) -> tuple[tuple[int, ...], ...]:
        buffer = self.status(Role.BUFFER)
        return buffer.stacks if buffer else ()

    def is_feeder_free(self) -> bool:
        feeder = self.status(Role.FEEDER)
        return feeder is not None and feeder.workpiece is None

    def learn(self, serial: int, estimate: Estimate, now: float) -> None:
        handling_s = self._durations.handling_s
        top_s, bottom_s = handling_s + estimate.top_s, handling_s + estimate.bottom_s
        self.jobs[serial] = Job(serial, now - estimate.age_s, estimate.needs_line, top_s, bottom_s)

    def note(self, name: str, status: Status | None, now: float) -> None:
        if status is None:
            self.statuses.pop(name, None)
            return
        if name not in self.statuses or self.statuses[name][0] != status:  # a renewal does not begin the step anew
            self.statuses[name] = status, now
        if name == Role.FEEDER and status.workpiece:
            self.last_fed = status.workpiece

    def serials(self) -> list[int]:
        """The panels in the buffer, on the feeder and in the lines."""
        stacked = [serial for stack in self.stacks() for serial in stack]
        return stacked + [status.workpiece for status, _ in self.statuses.values() if status.workpiece]

    def forget_departed(self) -> None:
        self.jobs = {serial: self.jobs[serial] for serial in self.serials() if serial in self.jobs}

    def situation(self, now: float, busy_stack: int | None) -> Situation | None:
        """None while an estimate is missing."""
        try:
            stacks = tuple(tuple(map(self.jobs.__getitem__, stack)) for stack in self.stacks())
            lines = tuple(
                Line(line, *(self._slot(name, now) for name in names))
                for line, names in self._lines.items()
                if line in self.listed_lines and all(map(self.status, names))
            )
            return Situation(now, stacks, self._layout.stack_height, busy_stack, self._slot(Role.FEEDER, now), lines)
        except KeyError:
            return None

    def _slot(self, name: str, now: float) -> Slot | None:
        status, since = self.statuses.get(name, (None, now))
        if status is None or status.workpiece is None:
            return None
        elapsed_s = min(now - since, status.step_s) if status.activity is Activity.WORKING else 0.0
        return Slot(self.jobs[status.workpiece], max(0.0, status.remaining_s - elapsed_s))
