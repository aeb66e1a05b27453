"""Builds the simulated cell that a plant file describes."""

import contextlib
from collections.abc import Collection

from plant_sim.arms.cell import SimulatedCell, Snapshot
from plant_sim.arms.process import Process
from plantwright.plants.arms import ArmCell
from plantwright.shift.machinery import Machinery
from plantwright.shift.options import Options
from plantwright.shift.rig import Rig, SavedMachines
from plantwright.shift.state import StateFolder


class SavedCell(SavedMachines):
    readings: dict[str, int | None]  # the arm's, with their lengths
    cell: Snapshot

    def seconds(self) -> float:
        return self.cell.seconds

    def misfit(self, plant: ArmCell) -> str | None:
        fixture = self.cell.fixture
        if self.readings != _readings(plant) or len(fixture.pose) != plant.joints():
            return "a cell with another arm, tool or layout.overlaps"
        if fixture.piece and fixture.piece.type not in plant.workpieces:
            return f"a cell with a {fixture.piece.type!r} in its fixture, and the plant file has none"
        return None


def simulated_cell(
    stack: contextlib.ExitStack,
    plant: ArmCell,
    process: Process,
    options: Options,
    only: Collection[str] | None,
    kept_in: StateFolder | None,
) -> Machinery:
    rig, tags, readings = Rig(stack, plant, options, kept_in, SavedCell), plant.arm_tags(), _readings(plant)
    resume = rig.saved.cell if rig.saved else None
    cell = SimulatedCell(plant.layout, tags, process, rig.clock, rig.log, plant.control.watchdog_s, resume, only)
    return rig.mount(cell.machines, lambda: SavedCell(readings=readings, cell=cell.snapshot()))


def _readings(plant: ArmCell) -> dict[str, int | None]:
    return {tag.name: tag.length for tag in plant.arm_tags().readings}
