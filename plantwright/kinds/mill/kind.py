"""A shift in a timber mill."""

import contextlib
import logging
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

import sqlalchemy as sa

from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.machines import DeviceRecords
from agents.mill.messages import PanelTotals, Totals
from agents.platform.agent import Agent, Platform
from plant_sim.mill.mill import SimulatedMill
from plantwright.files import BadInput
from plantwright.kinds.mill.assembly import mill_agents, warm_up
from plantwright.kinds.mill.plant_file import Mill
from plantwright.kinds.mill.report import gather
from plantwright.kinds.mill.scan_sources import ScanFolder, ScansInMemory
from plantwright.kinds.mill.simulator import simulated_mill
from plantwright.kinds.mill.summary import Summary, summarise
from plantwright.report.facts import Facts
from plantwright.shift.kind import Factories, Kind
from plantwright.shift.machinery import Machinery
from plantwright.shift.options import Options
from plantwright.shift.state import StateFolder
from reactive.clock import Clock
from reactive.drivers import Driver

if TYPE_CHECKING:
    from plantwright.console.agent import PlantView

log = logging.getLogger(__name__)


class MillKind(Kind[Mill, Totals]):
    workpiece = "panel"
    own_options = ("scans", "panels", "scan_dir", "mm_per_pixel")
    totals_query = PanelTotals()
    no_totals = Totals()

    def __init__(self, plant: Mill, options: Options) -> None:
        super().__init__(plant, options)
        self.simulator: SimulatedMill | None = None
        self._scans: ScanFolder | ScansInMemory = ScansInMemory()
        self._drop_scan: Callable[[int, str], None] = self._scans.drop
        self._scan_settings = plant.scans.with_options(options.mm_per_pixel)
        self._scanners = set(plant.layout.scanner_names())

    def refuse_unfit_options(self, hosted: Collection[str], simulated: Collection[str]) -> None:
        here, simulated_here = self._scanners.intersection(hosted), self._scanners.intersection(simulated)
        if here - simulated_here and self.options.scan_dir is None:
            raise BadInput("--scan-dir", "the scanner is on a PLC, so name the folder in which it drops its scans")
        if not here and self.options.scans:
            raise BadInput("--scans", "the scanner is not in this process; give this file to the one that simulates it")
        if not simulated_here and self.options.scans:
            raise BadInput("--scans", "the scanner is on a PLC; to simulate that, give this file to plc-sim")

    def prepare_run(self, hosted: Collection[str], state: StateFolder | None) -> None:
        if self._scanners.intersection(hosted) and (folder := self.options.scan_dir or (state and state.scans)):
            self._scans = ScanFolder(folder, settings=self._scan_settings)
            self._drop_scan = self._scans.drop
        warm_up(self.plant, hosted)

    def prepare_plc(self, served: Collection[str]) -> None:
        folder = self.options.scan_dir
        if self._scanners.intersection(served) and folder is None:
            log.warning("without --scan-dir the scans go nowhere, and every panel will be held")
        self._drop_scan = ScanFolder(folder).drop if folder else lambda serial, scan: None

    def simulate(
        self, stack: contextlib.ExitStack, only: Collection[str] | None = None, kept_in: StateFolder | None = None
    ) -> Machinery:
        self.simulator = simulated_mill(stack, self.plant, self.options, self._drop_scan, only, kept_in)
        floor = self.simulator.floor
        return Machinery(self.simulator.machines, floor.clock, floor.log, self.simulator.hand)

    def agents(self, platform: Platform, driver: Driver, database: sa.URL) -> Factories:
        return mill_agents(self.plant, platform, driver, self._scans, database, self.options.seed)

    def view(self, clock: Clock) -> "PlantView":
        from plantwright.kinds.mill.console import MillView  # only `run` needs the web server's libraries

        return MillView(self.plant, clock)

    def is_over(self, totals: Totals) -> bool:
        return self.simulator is not None and self.simulator.is_drained() and totals.out == totals.panels_in

    def has_made_enough(self, totals: Totals) -> bool:
        return self.options.panels is not None and totals.out >= self.options.panels

    @staticmethod
    def headline(totals: Totals) -> str:
        return f"{totals.panels_in} panels in, {totals.good} good, {totals.rejected} rejected, {totals.held} held"

    def summarise(self, totals: Totals, records: DeviceRecords, diagnoses: list[Diagnosis], restarts: int) -> Summary:
        return summarise(self.plant, totals, records, diagnoses, restarts)

    async def facts(self, asker: Agent, summary: Summary, has_stalled: bool) -> Facts:
        assert self.simulator
        ran_out = not self.simulator.machines["inbound"].status["waiting"]
        return await gather(asker, self.plant.layout, summary, has_stalled, ran_out)
