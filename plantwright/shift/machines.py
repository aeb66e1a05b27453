"""Builds the simulated mill that a plant file describes."""

import itertools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TextIO

from optimizers.patching import Panel
from plant_sim.events import EventLog
from plant_sim.mill.floor import Floor
from plant_sim.mill.generator import generate_panel
from plant_sim.mill.mill import SimulatedMill, Snapshot
from plantwright.files import BadInput, read_scans
from plantwright.plants import Mill
from reactive.clock import Clock


def panel_supply(mill: Mill, scans: Path | None, seed: int) -> Iterator[Panel]:
    """Reads a scan file to its end first, so that a bad one is refused before anything moves."""
    if scans is None:
        return (generate_panel(mill.simulator.supply, seed, number) for number in itertools.count(1))
    if not scans.is_file():  # a pipe can be read only once
        return iter(list(read_scans(scans)))
    for _ in read_scans(scans):
        pass
    return read_scans(scans)


def open_event_log(path: Path, append: bool = False) -> TextIO:
    try:
        return path.open("a", encoding="utf-8") if append else path.open("w", encoding="utf-8")
    except OSError as error:
        raise BadInput(path, f"cannot write the events here: {error.strerror}") from None


def simulated_mill(
    mill: Mill,
    clock: Clock,
    supply: Iterator[Panel],
    events: TextIO | None,
    drop_scan: Callable[[int, str], None],
    seed: int,
    resume: Snapshot | None = None,
) -> SimulatedMill:
    log = EventLog(clock, events)
    floor = Floor(clock, mill.layout, mill.durations, mill.robot, mill.control.watchdog_s, log, supply, drop_scan)
    return SimulatedMill(floor, mill.simulator.noise, seed, resume)
