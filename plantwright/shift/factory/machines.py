"""Builds the simulated mill and the mobile robot that refills its magazines."""

import contextlib
from collections.abc import Callable, Collection

from plant_sim.machine import Machine
from plant_sim.mill.magazine import MagazineRobot
from plant_sim.mill.mill import SimulatedMill, Snapshot
from plant_sim.mobile.feeding.robot import FeedingRobot
from plantwright.files import BadInput
from plantwright.plants.factory import Factory
from plantwright.shift.mill.machines import build_mill, need_same_layout
from plantwright.shift.options import Options
from plantwright.shift.state import Saved, StateFolder
from reactive.mill.layout import Layout


class SavedFactory(Saved):
    layout: Layout
    places: tuple[str, ...]
    stations: Snapshot
    mobile_robot: dict[str, int]


def simulated_factory(
    stack: contextlib.ExitStack,
    plant: Factory,
    options: Options,
    drop_scan: Callable[[int, str], None],
    only: Collection[str] | None,
    kept_in: StateFolder | None,
) -> tuple[SimulatedMill, dict[str, Machine]]:
    """The mill, and all the machines."""
    supply, saved = plant.supply, _saved(kept_in, plant) if kept_in else None
    has_supply = _has_supply(plant, only)
    mill, events = build_mill(stack, plant, options, drop_scan, only, saved, saved.stations if saved else None)
    machines: dict[str, Machine] = dict(mill.machines)
    magazines = {name: machine for name, machine in machines.items() if isinstance(machine, MagazineRobot)}
    floor, resume = mill.floor, saved.mobile_robot if saved else None
    robot = FeedingRobot(supply, magazines, floor.clock, floor.log, plant.control.watchdog_s, resume)
    robot.add_noise(plant.simulator.noise, options.seed)
    if has_supply:
        machines[supply.robot] = robot

    def record() -> SavedFactory:
        places = supply.floor.places
        return SavedFactory(layout=plant.layout, places=places, stations=mill.snapshot(), mobile_robot=robot.snapshot())

    if kept_in:
        kept_in.keep_saved(machines, record, events)
    return mill, machines


def _has_supply(plant: Factory, only: Collection[str] | None) -> bool:
    """Whether the mobile robot and the magazines are simulated here. They cannot be apart."""
    together = [plant.supply.robot, *plant.layout.robots()]
    elsewhere = [name for name in together if only is not None and name not in only]
    if elsewhere and elsewhere != together:
        here = next(name for name in together if name not in elsewhere)
        cause = "simulated magazines are filled only by a mobile robot in the same simulator"
        raise BadInput(f"devices.{elsewhere[0]}", f"{cause}, but this machine is on another PLC than {here}")
    return not elsewhere


def _saved(state: StateFolder, plant: Factory) -> SavedFactory | None:
    if saved := state.saved(SavedFactory):
        need_same_layout(state, saved.layout, plant.layout)
        if saved.places != plant.supply.floor.places[: len(saved.places)]:  # the saved tags number the places
            raise BadInput(state.path, "it holds a simulated factory with other places; use another folder")
    return saved
