"""A line in the console: its drawing and its figures."""

from collections.abc import Iterator, Mapping

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from agents.line.records import FLOW_S, PIECES
from agents.management.ontology.ledger import MADE, BookTotals, TotalsOfBook
from agents.management.ontology.machines import KNOWLEDGE
from plantwright.console.agent import ConsoleAgent, Figure
from plantwright.console.routing import Route
from plantwright.kinds.line.drawing import drawing_of
from plantwright.kinds.line.plant_file import Line
from plantwright.kinds.line.routes import line_routes
from plantwright.kinds.line.summary import verdicts
from reactive.line.routes import Type


class LineView:
    kind = "line"
    _console: ConsoleAgent

    def __init__(self, plant: Line) -> None:
        self._plant = plant
        self._totals = BookTotals()
        self._machines = {name: plant.routes.places[name].devices for name in plant.stations}
        self.devices = plant.machine_names()
        self.stores = plant.store_names()
        self.groups: Mapping[str, list[str]] = {name: list(each) for name, each in self._machines.items() if each[1:]}
        self.drawing: Mapping[str, object] = drawing_of(plant)

    def attach(self, console: ConsoleAgent) -> list[Route]:
        self._console = console
        console.follow(KNOWLEDGE, TotalsOfBook(book=PIECES), self._note_totals)
        return line_routes(console, self._plant.routes)

    def live(self) -> Mapping[str, object]:
        return {}

    def concern(self) -> str:
        return self._console.output.concern("piece", "scrapped or held")

    def figures(self) -> list[Figure]:
        totals = self._totals
        busy = [share for each in self._machines.values() if (share := self._console.usage.percent(each)) is not None]
        return [
            ("Made an hour", self._console.output.an_hour(), ""),
            ("Made", totals.count(MADE), ""),
            ("Scrapped", totals.count("scrapped"), ""),
            ("In the line", totals.opened - totals.closed, ""),
            ("Flow time", round(totals.sum(FLOW_S) / totals.measured) if totals.measured else None, "s"),
            ("Busiest station", max(busy, default=None), "%"),
        ]

    def metrics(self) -> Iterator[Metric]:
        totals = self._totals
        out = CounterMetricFamily("plantwright_pieces", "Pieces that have left the line.", labels=["verdict"])
        for verdict, count in verdicts(totals).items():
            out.add_metric([verdict], count)
        yield out
        yield GaugeMetricFamily("plantwright_pieces_open", "In the line.", totals.opened - totals.closed)
        yield CounterMetricFamily("plantwright_piece_flow_seconds", "From order to exit, if made.", totals.sum(FLOW_S))
        machines = [name for each in self._machines.values() for name in each]
        yield self._console.usage.metric("plantwright_machine_busy_share", machines)
        levels = GaugeMetricFamily("plantwright_buffer_pieces", "In a buffer or rack.", labels=["device"])
        for name, station in self._plant.network.items():
            if station.type in (Type.BUFFER, Type.PARTS) and (status := self._console.statuses.get(name)):
                levels.add_metric([name], sum(map(len, status.stacks)))
        yield levels

    def _note_totals(self, _: str, totals: BookTotals | None) -> None:
        if totals:
            self._totals = totals
            self._console.output.note(totals.count(MADE), totals.count("scrapped") + totals.count("held"))
            self._console.feed.changed()
