"""What a kind of plant tells its report. Any text may be a user's, and is shown as text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.machines import KNOWLEDGE, AboutDevices, DeviceRecords
from agents.management.ontology.records import Spans, Timeline
from agents.management.ontology.reports import Outline, Production, ReportOn
from agents.platform.agent import Agent
from plantwright.report.sections import Section

MOST_SLICES, FEWEST_SLICES = 400, 60
SLICES_IN_ALL = 20_000  # keeps the file of a large plant small


class Ending(Protocol):
    """What the summaries of all kinds of plant have in common."""

    @property
    def seconds(self) -> float: ...

    @property
    def diagnoses(self) -> Sequence[Diagnosis]: ...


@dataclass(frozen=True, kw_only=True)
class Course:
    """How the shift went for the machines, which every kind of plant records alike."""

    machines: Sequence[str]  # in the order in which they are shown
    summary: Ending
    devices: DeviceRecords
    timeline: Spans
    has_stalled: bool = False


@dataclass(frozen=True)
class Pool:
    """Machines that do the same job side by side, and so can only be the bottleneck together."""

    name: str
    machines: Sequence[str]
    work_counted: float = 1.0  # the share of their work that led to output
    has_faults: bool = True  # false for people, who leave a machine that has broken down


@dataclass(frozen=True, kw_only=True)
class Facts:
    course: Course
    size: str  # as in "simulated with 2 lines"
    figures: Mapping[str, int | str]
    output: str  # in the plural, as in "Good panels"
    exits: Sequence[float]  # when each piece of it left
    pools: Sequence[Pool] = ()  # a machine that is in none stands for itself
    sections: Sequence[Section] = ()
    ran_out: str = ""  # what the plant ran out of, if it did
    pools_note: str = ""
    waiting_note: str = "A starved machine has nothing to do, and a blocked one has work that it cannot go on with."
    production: Production | None = None  # the same for every kind, and added by `with_production`


async def course_of(asker: Agent, machines: Sequence[str], summary: Ending, has_stalled: bool) -> Course:
    slices = max(FEWEST_SLICES, min(MOST_SLICES, SLICES_IN_ALL // len(machines)))
    return Course(
        machines=machines,
        summary=summary,
        devices=await asker.insist(KNOWLEDGE, AboutDevices()),
        timeline=await asker.insist(KNOWLEDGE, Timeline(seconds=1e9, resolution=slices)),
        has_stalled=has_stalled,
    )


class Layout(Protocol):
    kind: str
    devices: list[str]
    groups: Mapping[str, list[str]]


def outline_of(layout: Layout) -> Outline:
    lines = {name: tuple(members) for name, members in layout.groups.items()}
    stores = tuple(getattr(layout, "stores", ()))  # only a line has any
    return Outline(kind=layout.kind, machines=tuple(layout.devices), lines=lines, stores=stores)


async def with_production(facts: Facts, asker: Agent, layout: Layout) -> Facts:
    return replace(facts, production=await asker.insist(KNOWLEDGE, ReportOn(is_whole=True, outline=outline_of(layout))))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
