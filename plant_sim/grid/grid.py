"""A whole simulated grid, and the record from which it starts again."""

import copy
from collections.abc import Collection

from pydantic import BaseModel

from plant_sim.events import EventLog
from plant_sim.grid.machines import Carrier, Equiplet, Floor, Vehicle
from plant_sim.machine import Machine
from reactive.clock import Clock
from reactive.grid.layout import Layout


class Snapshot(BaseModel):
    version: int = 1
    seconds: float
    carriers: dict[int, Carrier]
    readings: dict[str, dict[str, int]]


class SimulatedGrid:
    def __init__(
        self,
        layout: Layout,
        clock: Clock,
        log: EventLog,
        watchdog_s: float,
        resume: Snapshot | None = None,
        only: Collection[str] | None = None,
    ) -> None:
        self.layout, self.clock, self.log = layout, clock, log
        self.floor = floor = Floor(layout, clock, log, watchdog_s, copy.deepcopy(resume.carriers) if resume else {})
        everything: list[Machine] = [Equiplet(name, floor) for name in layout.equiplets]
        everything += [Vehicle(name, floor, number) for number, name in enumerate(layout.vehicle_names())]
        self.machines = {machine.name: machine for machine in everything if only is None or machine.name in only}
        for name, machine in self.machines.items():
            machine.status.update(resume.readings.get(name, {}) if resume else {})

    def snapshot(self) -> Snapshot:
        readings = {
            name: {tag.name: machine.status[tag.name] for tag in machine.layout.readings}
            for name, machine in self.machines.items()
        }
        return Snapshot(seconds=self.clock.now(), carriers=copy.deepcopy(self.floor.carriers), readings=readings)
