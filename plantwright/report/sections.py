"""The tables and charts that a kind of plant can add to its report. Each is drawn by the template of its name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True)
class Noted:
    """A sentence, with a smaller one below it."""

    text: str
    note: str = ""


@dataclass(frozen=True)
class Names:
    """The first few of a list of names, each with how often it occurs if that is given."""

    names: Sequence[str]
    counts: Sequence[int] = ()
    most: int = 3


Cell = int | str | Noted | Names


@dataclass(frozen=True, kw_only=True)
class Section:
    template: ClassVar[str]
    heading: str
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Table(Section):
    template = "table.html"
    rows: Sequence[Mapping[str, Cell]]  # by the columns' headings; the most important first
    numbers: Sequence[str] = ()  # the columns to align right
    when_empty: str = ""
    most_rows: int = 30


@dataclass(frozen=True)
class Task:
    start_s: float
    end_s: float
    label: str = ""
    is_travel: bool = False


@dataclass(frozen=True)
class Lane:
    planned: Sequence[Task] = ()
    done: Sequence[Task] = ()


@dataclass(frozen=True, kw_only=True)
class Gantt(Section):
    template = "gantt.html"
    lanes: Mapping[str, Lane]
    since_s: float = 0.0  # it reaches to the end of the shift

    @property
    def has_travel(self) -> bool:
        return any(task.is_travel for lane in self.lanes.values() for task in lane.done)
