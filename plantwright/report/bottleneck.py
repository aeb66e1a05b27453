"""Finds the station that limits the output, by the utilisation method."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from agents.management.ontology.machines import Activity
from plantwright.report.usage import Shares
from reactive.mill.layout import Layout, Role


@dataclass(frozen=True)
class Stage:
    """The machines that do the same job, side by side."""

    name: str
    machines: tuple[str, ...]
    active: float  # the share of the time in which they waited for no other machine
    faulted: float  # the part of `active` that was lost


def ranking(layout: Layout, usage: dict[str, Shares]) -> list[Stage]:
    """The bottleneck first. Empty if no machine did anything."""
    by_role: defaultdict[Role, list[str]] = defaultdict(list)
    for name, station in layout.stations().items():
        by_role[station.role].append(name)
    stages = []
    for role, names in by_role.items():
        working, faulted = (fmean(usage[name][own] for name in names) for own in (Activity.WORKING, Activity.FAULTED))
        stages.append(Stage(_name(role, len(names)), tuple(names), working + faulted, faulted))
    return sorted((stage for stage in stages if stage.active), key=lambda stage: -stage.active)


def _name(role: Role, count: int) -> str:
    if role in (Role.INBOUND, Role.OUTBOUND):
        return f"the {role} storage"
    return f"the {role}s" if count > 1 else f"the {role}"
