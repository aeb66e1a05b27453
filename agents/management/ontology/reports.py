"""The report on how production went. Seconds are plant seconds, and a share that is not known is None."""

import datetime as dt

from pydantic import Field

from agents.platform.acl import Action, Content, Done, Query


class Outline(Content):
    kind: str = ""
    machines: tuple[str, ...] = ()
    lines: dict[str, tuple[str, ...]] = Field({})
    stores: tuple[str, ...] = ()  # machines that set no pace: a conveyor is at work whenever it carries a piece


class RecordOutline(Action[Done]):
    """So that a report on a stopped plant needs no plant file."""

    outline: Outline


class Effectiveness(Content):
    """By ISO 22400-2, in which `performance` is called effectiveness."""

    availability: float | None = Field(description="The time at work, as a share of the planned busy time.")
    performance: float | None = Field(description="The planned time of its steps, over the time they took; 1 at most.")
    quality: float | None = Field(description="The good share of its workpieces that have left the plant.")
    oee: float | None = Field(description="The product of the three.")
    planned_s: float = Field(description="The planned busy time: all but `resting` and `unknown`.")
    good: int
    judged: int = Field(description="Its workpieces that have left, less the cancelled ones.")
    seconds: dict[str, float] = Field(description="By activity, with `off` while the controller was.")
    losses: dict[str, float] = Field(description="Lost seconds by cause.")


class LineEffectiveness(Effectiveness):
    measured_at: tuple[str, ...] = Field(description="Its busiest machine, or all if they work side by side.")


class Hour(Content):
    time: dt.datetime = Field(description="Its start.")
    good: int
    not_good: int
    running_s: float = Field(description="For so long the controller ran, outside the calendar's rests.")
    resting_s: float
    off_s: float


class Loss(Content):
    cause: str
    seconds: float = Field(description="Summed over the machines.")
    cumulative: float = Field(description="The share of this and all greater losses.")


class Rejects(Content):
    verdict: str
    reason: str
    count: int


class Stop(Content):
    id: int | None = Field(description="Null if its start is no longer on record.")
    machine: str
    time: dt.datetime = Field(description="Its start, or the report's.")
    seconds: float = Field(description="Within the report's span, and outside the calendar's rests.")
    cause: str
    given_by: str | None = Field(description="Null while the cause is only what the machine reported.")


class ShiftSpan(Content):
    name: str
    from_time: dt.datetime
    to_time: dt.datetime


class Production(Content):
    kind: str
    time_zone: str
    from_time: dt.datetime
    to_time: dt.datetime
    shift: str | None
    notes: tuple[str, ...] = Field(description="What the records do not cover.")
    counted: str = Field(description="What the output consists of, such as panels; empty if nothing left.")
    verdicts: dict[str, int]
    good: int
    bottleneck: str | None = Field(description="The machine that was at work for longest.")
    hours: tuple[Hour, ...]
    machines: dict[str, Effectiveness]
    lines: dict[str, LineEffectiveness]
    losses: tuple[Loss, ...] = Field(description="Greatest first. Waiting counts only where it limits the output.")
    rejects: tuple[Rejects, ...] = Field(description="Most frequent first.")
    stops: tuple[Stop, ...] = Field(description="The longest 500, newest first, without an ordinary start.")
    stop_count: int
    shifts: tuple[ShiftSpan, ...] = Field(description="Those of the latest week on record, newest first.")


class ReportOn(Query[Production]):
    """A span, or a shift, or a day. By default the latest shift, or without shifts the latest 24 hours."""

    since: dt.datetime | None = None  # without a zone, in the plant's
    until: dt.datetime | None = None
    shift: str | None = Field(None, max_length=100)
    day: dt.date | None = None
    is_whole: bool = False  # all that is on record
    outline: Outline | None = None  # in place of the stored one
    is_recorder_away: bool = False


class GiveCause(Action[Done]):
    stop: int = Field(ge=1, lt=2**63)
    cause: str = Field(min_length=1, max_length=100)
    who: str = Field(max_length=200)


class StopFound(Content):
    machine: str
    time: dt.datetime | None


class AboutStop(Query[StopFound]):
    stop: int = Field(ge=1, lt=2**63)
