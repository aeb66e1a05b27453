"""Builds the simulated cell that a plant file describes."""

import contextlib

from plant_sim.events import EventLog
from plant_sim.mobile.feeding.cell import SimulatedCell, Snapshot
from plantwright.files import BadInput
from plantwright.plants.feeding import Feeding
from plantwright.shift.machinery import open_events
from plantwright.shift.options import Options
from plantwright.shift.state import Saved, StateFolder
from reactive.clock import Clock


class SavedCell(Saved):
    places: tuple[str, ...]
    cell: Snapshot


def simulated_cell(
    stack: contextlib.ExitStack, plant: Feeding, options: Options, kept_in: StateFolder | None = None
) -> SimulatedCell:
    """With a clock of its own, which goes on from the saved time if the cell is resumed."""
    saved, places = kept_in.saved(SavedCell) if kept_in else None, plant.supply.floor.places
    if kept_in and saved and saved.places != places[: len(saved.places)]:  # the saved tags number the places
        raise BadInput(kept_in.path, "it holds a simulated cell with other places; use another folder")
    events = open_events(stack, options.events, saved)
    clock = Clock(options.speed, saved.cell.seconds if saved else 0.0)
    log, resume = EventLog(clock, events), saved.cell if saved else None
    cell = SimulatedCell(plant.supply, plant.feeders, clock, log, plant.control.watchdog_s, resume)
    cell.script(plant.simulator.changes)
    for machine in cell.machines.values():
        machine.add_noise(plant.simulator.noise, options.seed)
    if kept_in:
        kept_in.keep_saved(cell.machines, lambda: SavedCell(places=places, cell=cell.snapshot()), events)
    return cell
