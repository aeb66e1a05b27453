"""The tags that machines keep while the simulator is off."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeVar

from plant_sim.machine import Machine

M = TypeVar("M", bound=Machine)


def readings_of(machines: Mapping[str, Machine], but: Collection[str] = ()) -> dict[str, dict[str, Any]]:
    return {
        name: {tag.name: machine.status[tag.name] for tag in machine.layout.readings if tag.name not in but}
        for name, machine in machines.items()
    }


def resumed(
    machines: Iterable[M], readings: Mapping[str, Mapping[str, Any]], only: Collection[str] | None = None
) -> dict[str, M]:
    """By name, each with its saved readings."""
    kept = {machine.name: machine for machine in machines if only is None or machine.name in only}
    for name, machine in kept.items():
        machine.status.update(readings.get(name, {}))
    return kept
