"""Finds the station that limits the output, by the utilisation method."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from agents.management.ontology.machines import Activity
from plantwright.report.facts import GridFacts, MillFacts
from plantwright.report.usage import Shares
from reactive.mill.layout import Role


@dataclass(frozen=True)
class Stage:
    """The machines that do the same job, side by side."""

    name: str
    machines: tuple[str, ...]
    active: float  # the share of the time in which they waited for no other machine
    faulted: float  # the part of `active` that was lost


def mill_ranking(facts: MillFacts, usage: dict[str, Shares]) -> list[Stage]:
    by_role: defaultdict[Role, list[str]] = defaultdict(list)
    for name, station in facts.layout.stations().items():
        by_role[station.role].append(name)
    stages = []
    for role, names in by_role.items():
        # Or filling the buffer would make the scanner any short shift's bottleneck.
        counted = 1 - _share_in_buffer(facts) if role in (Role.INBOUND, Role.SCANNER) else 1.0
        stages.append(_stage(_name(role, len(names)), names, usage, counted))
    return _ranked(stages)


def grid_ranking(facts: GridFacts, usage: dict[str, Shares]) -> list[Stage]:
    """Any vehicle can do any hop, so they are one pool; equiplets differ in what they offer."""
    vehicles = facts.layout.vehicle_names()
    pool = _stage("the vehicles" if vehicles[1:] else "the vehicle", vehicles, usage)
    return _ranked([pool, *(_stage(name, [name], usage) for name in facts.layout.equiplets)])


def _stage(name: str, machines: list[str], usage: dict[str, Shares], work_counted: float = 1.0) -> Stage:
    working, faulted = (fmean(usage[each][own] for each in machines) for own in (Activity.WORKING, Activity.FAULTED))
    return Stage(name, tuple(machines), work_counted * working + faulted, faulted)


def _ranked(stages: list[Stage]) -> list[Stage]:
    """The bottleneck first. Empty if no machine did anything."""
    return sorted((stage for stage in stages if stage.active), key=lambda stage: -stage.active)


def _share_in_buffer(facts: MillFacts) -> float:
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
