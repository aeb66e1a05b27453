"""What a scheduling policy sees, and what it decides. Tuples, because one is built for every decision."""

import math
from typing import NamedTuple, Protocol


class Job(NamedTuple):
    serial: int
    waiting_since_s: float  # when it entered the buffer or, if that is not known, was scanned
    needs_line: bool  # false for a panel that the feeder takes straight out
    top_s: float  # a robot's whole time for the side, handling included
    bottom_s: float


class Slot(NamedTuple):
    """A panel in a station."""

    job: Job
    done_at_s: float  # in the past when it is finished and waits for the next station


class Line(NamedTuple):
    name: str
    infeed: Slot | None
    top: Slot | None
    turner: Slot | None
    bottom: Slot | None
    report_due_s: float = math.inf  # a line that is not stuck reports some progress by then


class Transit(NamedTuple):
    """The seconds that a panel spends outside the robots, hand-overs included."""

    feeder_s: float  # from a stack into an infeed
    infeed_s: float
    turner_s: float
    outfeed_s: float
    hand_over_s: float


class Situation(NamedTuple):
    now_s: float
    stacks: tuple[tuple[Job, ...], ...]  # each from the bottom up, with any panel that is on its way there
    stack_height: int
    busy_stack: int | None  # a panel is on its way onto or off this stack, so it cannot be chosen
    feeder: Slot | None
    lines: tuple[Line, ...]  # those in service


class Policy(Protocol):
    """While the answer is None, it is asked again when the buffer, the feeder or a way into a line changes."""

    def warm_up(self) -> None:
        """Does any slow preparation, so that the first decision is as quick as the rest."""

    def choose_stack(self, situation: Situation, job: Job) -> int | None:
        """Where the scanned panel goes."""

    def choose_release(self, situation: Situation) -> int | None:
        """The stack whose top goes to the empty feeder."""

    def choose_line(self, situation: Situation, job: Job) -> str | None:
        """The line, with a free infeed, for the panel that the feeder has carried."""
