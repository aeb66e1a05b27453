"""A shift on a line."""

import contextlib
import functools
from collections.abc import Collection
from typing import TYPE_CHECKING

import sqlalchemy as sa

from agents.line.dispatcher import Dispatcher
from agents.line.line_station import LineStation
from agents.line.messages import DISPATCHER
from agents.line.orders import TimedLineOrder
from agents.line.records import PIECES
from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.ledger import BookTotals, TotalsOfBook
from agents.management.ontology.machines import DeviceRecords
from agents.platform.agent import Agent, Platform
from plant_sim.line.levels import Level
from plantwright.kinds.line.arrivals import line_arrivals
from plantwright.kinds.line.plant_file import Line
from plantwright.kinds.line.simulator import simulated_line
from plantwright.kinds.line.summary import LineSummary, summarise, verdicts
from plantwright.report.facts import Facts
from plantwright.shift.kind import STALL_S, Factories
from plantwright.shift.machinery import Machinery
from plantwright.shift.management import management_agents, topology_of
from plantwright.shift.options import Options
from plantwright.shift.ordered import KindToOrder
from plantwright.shift.state import StateFolder
from reactive.clock import Clock
from reactive.drivers import Driver
from reactive.line.programs import StationProgram
from reactive.line.routes import Place, Type
from reactive.line.tags import station_tags

if TYPE_CHECKING:
    from plantwright.console.agent import PlantView

PASSES = 20  # of a whole route, before a shift in which nothing leaves counts as stuck


class LineKind(KindToOrder[Line, BookTotals, TimedLineOrder]):
    workpiece = "piece"
    order_taker = DISPATCHER
    totals_query = TotalsOfBook(book=PIECES)
    no_totals = BookTotals()

    def __init__(self, plant: Line, options: Options) -> None:
        super().__init__(plant, options, line_arrivals(plant, options))
        self._has_orders = False
        self._levels: dict[str, Level] = {}

    def simulate(
        self, stack: contextlib.ExitStack, only: Collection[str] | None = None, kept_in: StateFolder | None = None
    ) -> Machinery:
        machinery = simulated_line(stack, self.plant, self.options, only, kept_in)
        stores = self.plant.store_names()
        self._levels = {name: Level(machinery.machines[name]) for name in stores if name in machinery.machines}
        return machinery

    def agents(self, platform: Platform, driver: Driver, database: sa.URL) -> Factories:
        plant, network = self.plant, self.plant.network
        longest_give_s = network.longest_give_s()

        def dispatcher() -> Dispatcher:
            traffic = plant.traffic(self.options.seed, has_orders=self.arrivals.listed is not None)
            return Dispatcher(platform, traffic, self.arrivals, self._note_orders)

        def station(name: str, place: Place) -> LineStation:
            program = StationProgram(network[name], station_tags(network[name]), driver, platform.clock, plant.control)
            return LineStation(platform, program, place, longest_give_s)

        places = plant.routes.places.values()
        # There is no way around a station's only machine, so it is not taken out of service.
        gates = {name: name for place in places for name in place.devices if self._has_stand_in(place)}
        topology = topology_of(plant, network.feeds(), gates)
        factories = management_agents(plant, platform, database, topology, {DISPATCHER: dispatcher})
        return factories | {name: functools.partial(station, name, place) for place in places for name in place.devices}

    def _has_stand_in(self, place: Place) -> bool:
        return len(place.devices) > 1 or place in self.plant.routes.alternatives

    def _note_orders(self, has_orders: bool) -> None:
        if self._has_orders != has_orders:
            self._has_orders = has_orders
            self.changed()

    def view(self, clock: Clock) -> "PlantView":
        from plantwright.kinds.line.console import LineView  # only `run` needs the web server's libraries

        return LineView(self.plant)

    def has_other_work(self) -> bool:
        return self._has_orders

    def is_idle(self, totals: BookTotals) -> bool:
        return super().is_idle(totals) and not self._has_orders

    def stall_s(self) -> float:
        plant, by_place = self.plant, dict[Place, float]()
        waits_for_orders = self.arrivals.listed is not None or plant.demand.every_s
        for stop in plant.routes.stops.values():
            place = stop.place
            takes_s = stop.mean_s + place.changeover_s + place.travel_s + place.give_s
            filling_s = place.batch_wait_s if place.type is Type.BATCH and waits_for_orders else 0.0
            by_place[place] = max(by_place.get(place, 0.0), PASSES * takes_s + filling_s)
        parts = max(sum(kit.values()) for kit in plant.routes.kits.values())
        return STALL_S + max(1, parts) * sum(by_place.values())

    @staticmethod
    def headline(totals: BookTotals) -> str:
        return ", ".join(f"{count} {name}" for name, count in verdicts(totals).items() if count or name == "made")

    def summarise(
        self, totals: BookTotals, records: DeviceRecords, diagnoses: list[Diagnosis], restarts: int
    ) -> LineSummary:
        return summarise(self.plant, totals, records, diagnoses, restarts)

    async def facts(self, asker: Agent, summary: LineSummary, has_stalled: bool) -> Facts:
        from plantwright.kinds.line.report import gather

        levels = {name: level.seconds() for name, level in self._levels.items()}
        ran_out = bool(self.arrivals.listed) and self.arrivals.have_run_out
        return await gather(asker, self.plant, summary, levels, has_stalled, ran_out)
