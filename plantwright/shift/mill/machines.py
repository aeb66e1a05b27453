"""Builds the simulated machines that a plant file describes."""

import contextlib
import itertools
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import TextIO

from optimizers.patching import Panel
from plant_sim.events import EventLog
from plant_sim.mill.floor import Floor
from plant_sim.mill.generator import generate_panel
from plant_sim.mill.mill import SimulatedMill, Snapshot
from plantwright.files import BadInput, read_scans
from plantwright.plants import Mill
from plantwright.shift.machinery import open_events
from plantwright.shift.options import Options
from plantwright.shift.state import Saved, StateFolder
from reactive.clock import Clock
from reactive.mill.layout import Layout


class SavedMill(Saved):
    layout: Layout
    mill: Snapshot


def simulated_mill(
    stack: contextlib.ExitStack,
    mill: Mill,
    options: Options,
    drop_scan: Callable[[int, str], None],
    only: Collection[str] | None = None,
    kept_in: StateFolder | None = None,
) -> SimulatedMill:
    saved = kept_in.saved(SavedMill) if kept_in else None
    if kept_in and saved:
        need_same_layout(kept_in, saved.layout, mill.layout)
    simulator, events = build_mill(stack, mill, options, drop_scan, only, saved, saved.mill if saved else None)
    if kept_in:
        kept_in.keep_saved(simulator.machines, lambda: SavedMill(layout=mill.layout, mill=simulator.snapshot()), events)
    return simulator


def build_mill(
    stack: contextlib.ExitStack,
    mill: Mill,
    options: Options,
    drop_scan: Callable[[int, str], None],
    only: Collection[str] | None,
    saved: Saved | None,
    resume: Snapshot | None,
) -> tuple[SimulatedMill, TextIO | None]:
    """With its event file, and a clock of its own, which goes on from the saved time if the mill is resumed."""
    supply = _panel_supply(mill, options.scans, options.seed)
    events = open_events(stack, options.events, saved)
    clock = Clock(options.speed, resume.seconds if resume else 0.0)
    log = EventLog(clock, events)
    floor = Floor(clock, mill.layout, mill.durations, mill.robot, mill.control.watchdog_s, log, supply, drop_scan)
    return SimulatedMill(floor, mill.simulator.noise, options.seed, resume, only), events


def _panel_supply(mill: Mill, scans: Path | None, seed: int) -> Iterator[Panel]:
    """Reads a scan file to its end first, so that a bad one is refused before anything moves."""
    if scans is None:
        return (generate_panel(mill.simulator.supply, seed, number) for number in itertools.count(1))
    if not scans.is_file():  # a pipe can be read only once
        return iter(list(read_scans(scans)))
    for _ in read_scans(scans):
        pass
    return read_scans(scans)


def need_same_layout(state: StateFolder, old: Layout, layout: Layout) -> None:
    if (old.stacks, old.stack_height) != (layout.stacks, layout.stack_height) or set(old.lines) - set(layout.lines):
        raise BadInput(state.path, "it holds a simulated mill with other stacks or lines; use another folder")
