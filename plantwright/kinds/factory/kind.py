"""A shift in a factory. Only here do the mill and the mobile robot meet."""

import contextlib
import dataclasses
import functools
from collections.abc import Collection
from typing import TYPE_CHECKING

import sqlalchemy as sa

from agents.management.diagnosis import DiagnosisAgent, Topology
from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.machines import DeviceRecords
from agents.mill.magazine import MagazineRobotAgent
from agents.mill.messages import Totals
from agents.mobile.messages import PLANNER
from agents.platform.agent import Agent, Platform
from optimizers import feeding
from plantwright.kinds.factory import report
from plantwright.kinds.factory.plant_file import TALLY, Factory
from plantwright.kinds.factory.simulator import simulated_factory
from plantwright.kinds.factory.summary import FactorySummary, with_supply
from plantwright.kinds.factory.tally import Tally, TallyAgent
from plantwright.kinds.feeding.supply_agents import supply_agents
from plantwright.kinds.mill.assembly import mill_agents, mill_topology
from plantwright.kinds.mill.kind import MillKind
from plantwright.kinds.mill.summary import Summary
from plantwright.kinds.mobile.vehicles import Vehicles, supply_build
from plantwright.report.facts import Facts
from plantwright.shift.kind import Factories
from plantwright.shift.machinery import Machinery
from plantwright.shift.management import needed_agents
from plantwright.shift.options import Options
from plantwright.shift.state import StateFolder
from reactive.clock import Clock
from reactive.drivers import Driver

if TYPE_CHECKING:
    from plantwright.console.agent import PlantView


class FactoryKind(MillKind):
    plant: Factory

    def __init__(self, plant: Factory, options: Options) -> None:
        super().__init__(plant, options)
        self.tally = Tally()
        self.vehicles = Vehicles(plant, functools.partial(supply_build, plant.supply))

    def refuse_unfit_options(self, hosted: Collection[str], simulated: Collection[str]) -> None:
        super().refuse_unfit_options(hosted, simulated)
        self.vehicles.need_together(hosted)

    def prepare_run(self, hosted: Collection[str], state: StateFolder | None) -> None:
        super().prepare_run(hosted, state)
        if PLANNER in hosted:
            feeding.warm_up()

    def simulate(
        self, stack: contextlib.ExitStack, only: Collection[str] | None = None, kept_in: StateFolder | None = None
    ) -> Machinery:
        self.simulator, machinery = simulated_factory(
            stack, self.plant, self.options, self._drop_scan, only, kept_in, self.vehicles
        )
        return machinery

    def agents(self, platform: Platform, driver: Driver, database: sa.URL) -> Factories:
        plant, seed = self.plant, self.options.seed
        robot_agent = functools.partial(MagazineRobotAgent, forecasting=plant.forecast)
        return {
            **mill_agents(plant, platform, driver, self._scans, database, seed, robot_agent),
            **supply_agents(platform, plant.supply, driver, plant.control, seed, self.vehicles),
            "diagnosis": lambda: DiagnosisAgent(platform, self._topology(), needed_agents(plant)),
            TALLY: lambda: TallyAgent(TALLY, platform, self.tally),
        }

    def summarise(
        self, totals: Totals, records: DeviceRecords, diagnoses: list[Diagnosis], restarts: int
    ) -> FactorySummary:
        return with_supply(super().summarise(totals, records, diagnoses, restarts), self.plant, records, self.tally)

    def view(self, clock: Clock) -> "PlantView":
        from plantwright.kinds.factory.console import FactoryView  # only `run` needs the web server's libraries

        return FactoryView(self.plant, clock)

    async def facts(self, asker: Agent, summary: Summary, has_stalled: bool) -> Facts:
        assert isinstance(summary, FactorySummary)
        return await report.with_supply(await super().facts(asker, summary, has_stalled), asker, self.plant, summary)

    def _topology(self) -> Topology:
        mill, robot = mill_topology(self.plant), self.plant.supply.robot
        return dataclasses.replace(mill, feeds={**mill.feeds, robot: ()}, gates={**mill.gates, robot: robot})
