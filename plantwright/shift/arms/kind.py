"""A shift in a robot-arm cell, whatever its tool."""

import abc
import contextlib
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, ClassVar, TypeVar

import sqlalchemy as sa

from agents.arms.controller import CellController
from agents.arms.design import Design
from agents.arms.machines import ArmAgent, LoaderAgent
from agents.arms.messages import CONTROLLER, PLANNER
from agents.arms.planner import ProgramPlanner
from agents.arms.records import BOOK, MADE
from agents.management.diagnosis import DiagnosisAgent, Topology
from agents.management.directory import DirectoryAgent
from agents.management.knowledge.agent import KnowledgeAgent
from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.ledger import BookTotals, TotalsOfBook
from agents.management.ontology.machines import DeviceRecords
from agents.platform.agent import Agent, Platform
from plant_sim.arms.process import Process
from plantwright.files import BadInput
from plantwright.plants.arms import ArmCell
from plantwright.report.facts import Facts
from plantwright.shift.arms.arrivals import PieceArrivals
from plantwright.shift.arms.machines import simulated_cell
from plantwright.shift.arms.summary import CellSummary, summarise
from plantwright.shift.kind import STALL_S, Factories, Kind
from plantwright.shift.machinery import Machinery
from plantwright.shift.options import Options
from plantwright.shift.state import StateFolder
from plantwright.shift.storage import knowledge_factory
from reactive.arms.layout import ARM, LOADER
from reactive.clock import Clock
from reactive.drivers import Driver

if TYPE_CHECKING:
    from plantwright.console.watcher import PlantView

CellFile = TypeVar("CellFile", bound=ArmCell)


class CellKind(Kind[CellFile, BookTotals]):
    workpiece = "workpiece"
    own_options = ("orders", "products")
    totals_query = TotalsOfBook(book=BOOK)
    no_totals = BookTotals()
    figures: ClassVar[tuple[str, ...]]  # those of a cycle that this tool has

    def __init__(self, plant: CellFile, options: Options) -> None:
        super().__init__(plant, options)
        self._arrivals = PieceArrivals(plant, options, lambda: self.changed())

    @abc.abstractmethod
    def designs(self) -> Mapping[str, Design]: ...

    @abc.abstractmethod
    def process(self) -> Process: ...

    @abc.abstractmethod
    def longest_work_s(self) -> float:
        """Of any workpiece, without the arm's travel."""

    def refuse_unfit_options(self, hosted: Collection[str], simulated: Collection[str]) -> None:
        if self.options.orders and CONTROLLER not in hosted:
            raise BadInput("--orders", f"{CONTROLLER} is not in this process; give this file to the one that hosts it")

    def simulate(
        self, stack: contextlib.ExitStack, only: Collection[str] | None = None, kept_in: StateFolder | None = None
    ) -> Machinery:
        return simulated_cell(stack, self.plant, self.process(), self.options, only, kept_in)

    def agents(self, platform: Platform, driver: Driver, database: sa.URL) -> Factories:
        plant, designs, arrivals = self.plant, self.designs(), self._arrivals
        plcs = {device: plc for plc, wiring in plant.real_wirings().items() for device in wiring}
        return {
            "directory": lambda: DirectoryAgent(platform),
            "knowledge": knowledge_factory(KnowledgeAgent, platform, plant.storage, database),
            PLANNER: lambda: ProgramPlanner(platform, designs, plant.planning, plant.layout.table, self.options.seed),
            CONTROLLER: lambda: CellController(platform, designs, arrivals.source, arrivals),
            "diagnosis": lambda: DiagnosisAgent(platform, Topology(feeds={LOADER: (ARM,), ARM: ()}, plcs=plcs)),
            LOADER: lambda: LoaderAgent(platform, plant.layout, list(designs), driver, plant.control),
            ARM: lambda: ArmAgent(platform, plant.arm_tags(), driver, plant.control),
        }

    def view(self, clock: Clock) -> "PlantView":
        from plantwright.console.cell import CellView  # only `run` needs the web server's libraries

        return CellView(self.plant, self.figures, clock)

    def is_over(self, totals: BookTotals) -> bool:
        if self.options.products is not None and totals.out >= self.options.products:
            return True
        listed = self._arrivals.listed
        # Totals that come late may balance only because they know nothing of the last orders.
        return bool(listed) and self._arrivals.have_run_out and totals.out == totals.opened >= len(listed or ())

    def is_idle(self, totals: BookTotals) -> bool:
        return totals.out == totals.opened and not self._arrivals.have_run_out

    def stall_s(self) -> float:
        return STALL_S + 4 * (self.longest_work_s() + self.plant.layout.load_s + self.plant.layout.unload_s)

    @staticmethod
    def headline(totals: BookTotals) -> str:
        made = round(totals.sum(MADE))
        return f"{totals.opened} workpieces, {made} made, {totals.closed - made} held"

    def summarise(
        self, totals: BookTotals, records: DeviceRecords, diagnoses: list[Diagnosis], restarts: int
    ) -> CellSummary:
        return summarise(totals, records, diagnoses, self.figures, restarts)

    async def facts(self, asker: Agent, summary: CellSummary, has_stalled: bool) -> Facts:
        from plantwright.report.kinds.cell import gather

        return await gather(asker, self.plant, summary, has_stalled, self._arrivals.have_run_out)
