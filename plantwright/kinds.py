"""The kinds of plant. Each has a sample of its name, and its code is imported only when a plant file asks for it."""

from typing import NamedTuple


class Entry(NamedTuple):
    plant_file: str  # a subclass of `Plant`
    shift: str  # a subclass of `Kind`


KINDS = {
    "mill": Entry("plantwright.plants.mill:Mill", "plantwright.shift.mill.kind:MillKind"),
    "grid": Entry("plantwright.plants.grid:Grid", "plantwright.shift.grid.kind:GridKind"),
    "feeding": Entry("plantwright.plants.feeding:Feeding", "plantwright.shift.feeding.kind:FeedingKind"),
    "fleet": Entry("plantwright.plants.fleet:Fleet", "plantwright.shift.fleet.kind:FleetKind"),
    "factory": Entry("plantwright.plants.factory:Factory", "plantwright.shift.factory.kind:FactoryKind"),
    "paint": Entry("plantwright.plants.paint:Paint", "plantwright.shift.arms.paint:PaintKind"),
    "weld": Entry("plantwright.plants.weld:Weld", "plantwright.shift.arms.weld:WeldKind"),
}
