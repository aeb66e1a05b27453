"""Builds the simulated grid that a plant file describes."""

import contextlib
from collections.abc import Collection

from plant_sim.events import EventLog
from plant_sim.grid.grid import SimulatedGrid, Snapshot
from plantwright.files import BadInput
from plantwright.plants.grid import Grid
from plantwright.shift.machinery import open_events
from plantwright.shift.options import Options
from plantwright.shift.state import Saved, StateFolder
from reactive.clock import Clock
from reactive.grid.layout import Layout


class SavedGrid(Saved):
    layout: Layout
    grid: Snapshot


def simulated_grid(
    stack: contextlib.ExitStack,
    grid: Grid,
    options: Options,
    only: Collection[str] | None = None,
    kept_in: StateFolder | None = None,
) -> SimulatedGrid:
    """With a clock of its own, which goes on from the saved time if the grid is resumed."""
    saved = kept_in.saved(SavedGrid) if kept_in else None
    if kept_in and saved and not _only_adds_to(saved.layout, grid.layout):
        raise BadInput(
            kept_in.path, "it holds a simulated grid with other equiplets, front ends or vehicles; use another folder"
        )
    events = open_events(stack, options.events, saved)
    clock = Clock(options.speed, saved.grid.seconds if saved else 0.0)
    log, resume = EventLog(clock, events), saved.grid if saved else None
    simulator = SimulatedGrid(
        grid.layout, clock, log, grid.control.watchdog_s, grid.simulator.noise, options.seed, resume, only
    )
    if kept_in:
        # A step changes the product's carrier and no reading, but it ends a command.
        kept_in.keep_saved(
            simulator.machines, lambda: SavedGrid(layout=grid.layout, grid=simulator.snapshot()), events, also=("done",)
        )
    return simulator


def _only_adds_to(old: Layout, new: Layout) -> bool:
    """The saved tags name equiplets and front ends by their places in the plant file."""
    return (
        list(old.equiplets) == list(new.equiplets)[: len(old.equiplets)]
        and list(old.front_ends) == list(new.front_ends)[: len(old.front_ends)]
        and old.vehicles <= new.vehicles
    )
