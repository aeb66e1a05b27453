"""What a scheduling policy sees, and what it decides. Tuples, because one is built for every decision."""

from typing import NamedTuple, Protocol


class Job(NamedTuple):
    serial: int
    scanned_at_s: float
    needs_line: bool  # false for a panel that the feeder takes straight out
    top_s: float  # a robot's whole time for the side, handling included
    bottom_s: float


class Slot(NamedTuple):
    """A panel in a station."""

    job: Job
    remaining_s: float  # 0 when it is finished and waits for the next station


class Line(NamedTuple):
    name: str
    infeed: Slot | None
    top: Slot | None
    turner: Slot | None
    bottom: Slot | None


class Situation(NamedTuple):
    now_s: float
    stacks: tuple[tuple[Job, ...], ...]  # each from the bottom up
    stack_height: int
    busy_stack: int | None  # a panel is on its way onto or off this stack, so it cannot be chosen
    feeder: Slot | None
    lines: tuple[Line, ...]  # those in service


class Policy(Protocol):
    """Each question is put again whenever the situation changes, for as long as the answer is None."""

    def choose_stack(self, situation: Situation, job: Job) -> int | None:
        """Where the scanned panel goes."""

    def choose_release(self, situation: Situation) -> int | None:
        """The stack whose top goes to the empty feeder."""

    def choose_line(self, situation: Situation, job: Job) -> str | None:
        """The line, with a free infeed, for the panel that the feeder has carried."""
