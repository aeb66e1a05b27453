"""Finds the station that limits the output, by the utilisation method."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from agents.management.ontology.machines import Activity
from plantwright.report.facts import Facts
from plantwright.report.usage import Shares
from reactive.mill.layout import Role


@dataclass(frozen=True)
class Stage:
    """The machines that do the same job, side by side."""

    name: str
    machines: tuple[str, ...]
    active: float  # the share of the time in which they waited for no other machine
    faulted: float  # the part of `active` that was lost


def ranking(facts: Facts, usage: dict[str, Shares]) -> list[Stage]:
    """The bottleneck first. Empty if no machine did anything."""
    by_role: defaultdict[Role, list[str]] = defaultdict(list)
    for name, station in facts.layout.stations().items():
        by_role[station.role].append(name)
    stages = []
    for role, names in by_role.items():
        working, faulted = (fmean(usage[name][own] for name in names) for own in (Activity.WORKING, Activity.FAULTED))
        if role in (Role.INBOUND, Role.SCANNER):
            working *= 1 - _share_in_buffer(facts)  # or filling it would make the scanner any short shift's bottleneck
        stages.append(Stage(_name(role, len(names)), tuple(names), working + faulted, faulted))
    return sorted((stage for stage in stages if stage.active), key=lambda stage: -stage.active)


def _share_in_buffer(facts: Facts) -> float:
    """Of all the panels that came in. Every other machine holds one panel, unless it is starved."""
    elsewhere = sum(
        name != Role.BUFFER and record.activity is not Activity.STARVED
        for name, record in facts.devices.devices.items()
    )
    return max(0, facts.summary.in_plant - elsewhere) / max(1, facts.summary.panels_in)


def _name(role: Role, count: int) -> str:
    if role in (Role.INBOUND, Role.OUTBOUND):
        return f"the {role} storage"
    return f"the {role}s" if count > 1 else f"the {role}"
