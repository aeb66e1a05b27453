"""Builds the simulated job shop that a plant file describes."""

import contextlib
from collections.abc import Collection

from plant_sim.events import EventLog
from plant_sim.mobile.fleet.shop import SimulatedShop, Snapshot
from plantwright.files import BadInput
from plantwright.plants.fleet import Fleet
from plantwright.shift.machinery import Machinery, open_events
from plantwright.shift.options import Options
from plantwright.shift.state import Saved, StateFolder
from reactive.clock import Clock
from reactive.mobile.fleet.layout import Layout


class SavedShop(Saved):
    layout: Layout
    shop: Snapshot


def simulated_shop(
    stack: contextlib.ExitStack,
    plant: Fleet,
    options: Options,
    only: Collection[str] | None,
    kept_in: StateFolder | None,
) -> Machinery:
    """With a clock of its own, which goes on from the saved time if the shop is resumed."""
    saved, layout = kept_in.saved(SavedShop) if kept_in else None, plant.layout
    if kept_in and saved and not _only_adds_to(saved.layout, layout):
        raise BadInput(kept_in.path, "it holds a shop with another mode, or other places or robots; use another folder")
    events = open_events(stack, options.events, saved)
    clock = Clock(options.speed, saved.shop.seconds if saved else 0.0)
    log = EventLog(clock, events)
    shop = SimulatedShop(layout, clock, log, plant.control.watchdog_s, saved.shop if saved else None, only)
    for machine in shop.machines.values():
        machine.add_noise(plant.simulator.noise, options.seed)
    if kept_in:
        # A release changes no reading, but it ends a command.
        kept_in.keep_saved(shop.machines, lambda: SavedShop(layout=layout, shop=shop.snapshot()), events, ("done",))
    return Machinery(shop.machines, clock, log)


def _only_adds_to(old: Layout, new: Layout) -> bool:
    """The saved tags name places by their order in the plant file."""
    has_all = set(old.machine_names()) <= set(new.machine_names())
    return has_all and old.mode == new.mode and old.places == new.places[: len(old.places)]
