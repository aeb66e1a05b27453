"""A shift in an equiplet grid."""

import contextlib
import functools
from collections.abc import Collection
from typing import TYPE_CHECKING

import sqlalchemy as sa

from agents.grid.desk import OrderDeskAgent
from agents.grid.equiplet import EquipletAgent
from agents.grid.knowledge import GridKnowledgeAgent
from agents.grid.orders import own_stages, pieces
from agents.grid.records import ORDERS, ProductTotals, Totals
from agents.grid.vehicle import VehicleAgent
from agents.management.diagnosis import DiagnosisAgent, Topology
from agents.management.directory import DirectoryAgent
from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.machines import DeviceRecords
from agents.platform.agent import Agent, Platform
from plant_sim.grid.grid import SimulatedGrid
from plantwright.files import BadInput
from plantwright.plants.grid import Grid
from plantwright.report.facts import Facts
from plantwright.report.kinds.grid import gather
from plantwright.shift.grid.machines import simulated_grid
from plantwright.shift.grid.orders import Arrivals
from plantwright.shift.grid.summary import GridSummary, summarise
from plantwright.shift.kind import STALL_S, Factories, Kind
from plantwright.shift.machinery import Machinery
from plantwright.shift.options import Options
from plantwright.shift.state import StateFolder
from plantwright.shift.storage import knowledge_factory
from reactive.clock import Clock
from reactive.drivers import Driver

if TYPE_CHECKING:
    from plantwright.console.watcher import PlantView


class GridKind(Kind[Grid, Totals]):
    workpiece = "product"
    own_options = ("orders", "products")
    totals_query = ProductTotals()
    no_totals = Totals()

    def __init__(self, plant: Grid, options: Options) -> None:
        super().__init__(plant, options)
        self.simulator: SimulatedGrid | None = None
        self._arrivals = Arrivals(plant.demand, options.seed, options.orders, lambda: self.changed())
        self._desk: OrderDeskAgent | None = None
        self._restarts_before = 0  # under earlier desks

    def refuse_unfit_options(self, hosted: Collection[str], simulated: Collection[str]) -> None:
        if self.options.orders and ORDERS not in hosted:
            raise BadInput("--orders", f"{ORDERS} is not in this process; give this file to the one that hosts it")

    def simulate(
        self, stack: contextlib.ExitStack, only: Collection[str] | None = None, kept_in: StateFolder | None = None
    ) -> Machinery:
        self.simulator = simulated_grid(stack, self.plant, self.options, only, kept_in)
        return Machinery(self.simulator.machines, self.simulator.clock, self.simulator.log)

    def agents(self, platform: Platform, driver: Driver, database: sa.URL) -> Factories:
        grid, layout = self.plant, self.plant.layout
        topology = Topology(
            feeds=dict.fromkeys(layout.machine_names(), ()),
            gates={name: name for name in layout.machine_names()},
            plcs={device: plc for plc, wiring in grid.real_wirings().items() for device in wiring},
        )
        factories: Factories = {
            "directory": lambda: DirectoryAgent(platform),
            "knowledge": knowledge_factory(GridKnowledgeAgent, platform, grid.storage, database),
            ORDERS: lambda: self._new_desk(platform),
            "diagnosis": lambda: DiagnosisAgent(platform, topology),
        }
        for name in layout.equiplets:
            factories[name] = functools.partial(EquipletAgent, platform, name, layout, driver, grid.control)
        for name in layout.vehicle_names():
            factories[name] = functools.partial(VehicleAgent, platform, name, layout, driver, grid.control)
        return factories

    def _new_desk(self, platform: Platform) -> OrderDeskAgent:
        self._restarts_before, grid = self.offspring_restarts(), self.plant
        self._desk = OrderDeskAgent(platform, grid.layout, grid.production, self._arrivals, self._arrivals.source)
        return self._desk

    def view(self, clock: Clock) -> "PlantView":
        from plantwright.console.grid import GridView  # only `run` needs the web server's libraries

        products = {name: wanted.product for name, wanted in self.plant.demand.products.items()}
        return GridView(self.plant.layout, clock, products)

    def kill_offspring(self, name: str, down_s: float) -> None:
        if self._desk:
            self._desk.kill(name, down_s)

    def offspring_restarts(self) -> int:
        return self._restarts_before + (self._desk.restarts if self._desk else 0)

    def is_over(self, totals: Totals) -> bool:
        if self.options.products is not None and totals.out >= self.options.products:
            return True
        listed = self._arrivals.listed
        # Totals that come late may balance only because they know nothing of the last orders.
        return listed is not None and self._arrivals.have_run_out and totals.out == totals.orders >= len(listed)

    def is_idle(self, totals: Totals) -> bool:
        return totals.out == totals.orders and not self._arrivals.have_run_out

    def stall_s(self) -> float:
        """A long product may take more than the usual limit, even with the grid to itself."""
        layout = self.plant.layout
        step_s = max(
            (
                skill.duration_s({name: each.max for name, each in skill.parameters.items()})
                for skills in layout.front_ends.values()
                for skill in skills.values()
            ),
            default=0.0,
        )
        hop_s = max(layout.hop_s(start, end) for start in layout.equiplets for end in layout.equiplets)
        steps = (
            sum(len(stage) for piece in pieces(product) for stage in own_stages(piece))
            for product in self._arrivals.products()
        )
        return max(STALL_S, 2 * max(steps, default=0) * (step_s + hop_s))

    @staticmethod
    def headline(totals: Totals) -> str:
        return (
            f"{totals.orders} orders, {totals.made} made ({totals.late} late), "
            f"{totals.declined} declined, {totals.held} held"
        )

    def summarise(
        self, totals: Totals, records: DeviceRecords, diagnoses: list[Diagnosis], restarts: int
    ) -> GridSummary:
        return summarise(totals, records, diagnoses, self.plant.layout, restarts)

    async def facts(self, asker: Agent, summary: GridSummary, has_stalled: bool) -> Facts:
        return await gather(asker, self.plant.layout, summary, has_stalled, self._arrivals.have_run_out)
