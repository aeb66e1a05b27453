"""Builds the simulated cell that a plant file describes."""

import contextlib
from collections.abc import Collection

from plant_sim.arms.cell import SimulatedCell, Snapshot
from plant_sim.arms.process import Process
from plant_sim.events import EventLog
from plantwright.files import BadInput
from plantwright.plants.arms import ArmCell
from plantwright.shift.machinery import Machinery, open_events
from plantwright.shift.options import Options
from plantwright.shift.state import Saved, StateFolder
from reactive.clock import Clock


class SavedCell(Saved):
    readings: dict[str, int | None]  # the arm's, with their lengths
    cell: Snapshot


def simulated_cell(
    stack: contextlib.ExitStack,
    plant: ArmCell,
    process: Process,
    options: Options,
    only: Collection[str] | None,
    kept_in: StateFolder | None,
) -> Machinery:
    """With a clock of its own, which goes on from the saved time if the cell is resumed."""
    saved, tags = kept_in.saved(SavedCell) if kept_in else None, plant.arm_tags()
    readings, resume = {tag.name: tag.length for tag in tags.readings}, saved.cell if saved else None
    if kept_in and saved:
        fixture = saved.cell.fixture
        if saved.readings != readings or len(fixture.pose) != len(process.home):
            raise BadInput(
                kept_in.path, "it holds a cell with another arm, tool or layout.overlaps; use another folder"
            )
        if fixture.piece and fixture.piece.type not in process.tasks:
            raise BadInput(kept_in.path, f"a {fixture.piece.type!r} is in its fixture, and the plant file has none")
    events = open_events(stack, options.events, saved)
    clock = Clock(options.speed, resume.seconds if resume else 0.0)
    log = EventLog(clock, events)
    cell = SimulatedCell(plant.layout, tags, process, clock, log, plant.control.watchdog_s, resume, only)
    for machine in cell.machines.values():
        machine.add_noise(plant.simulator.noise, options.seed)
    if kept_in:
        kept_in.keep_saved(cell.machines, lambda: SavedCell(readings=readings, cell=cell.snapshot()), events)
    return Machinery(cell.machines, clock, log)
