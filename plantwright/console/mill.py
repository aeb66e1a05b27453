"""The mill in the console: its drawing, its figures and its panels."""

import collections
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from aiohttp import web
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from agents.management.ontology.machines import KNOWLEDGE, Activity, Status
from agents.management.ontology.panels import PanelRecord, PanelTotals, Totals
from agents.management.ontology.records import FindPanels, PanelBySerial, PanelRow
from optimizers.patching import SIDES
from plantwright.console.replies import as_json, checked, csv_bytes, csv_headers
from plantwright.console.watcher import Watcher
from plantwright.plants import Mill
from reactive.clock import Clock
from reactive.mill.layout import Role, Verdict

WINDOW_S, SAMPLE_EVERY_S = 900.0, 10.0  # rates are over the last quarter of an hour
PAGE = 1000


class _Sample(NamedTuple):
    at: float
    good: int
    robot_s: float


class MillView:
    kind = "mill"
    _watcher: Watcher

    def __init__(self, mill: Mill, clock: Clock) -> None:
        stations = mill.layout.stations().values()
        self.devices = [station.name for station in stations]
        self.groups: Mapping[str, list[str]] = {
            line: [station.name for station in stations if station.line == line] for line in mill.layout.lines
        }
        self.drawing: Mapping[str, object] = {
            "stations": [
                {"name": each.name, "role": each.role, "line": each.line}
                | {"exits": [name for name in each.exits if name in self.devices]}
                for each in stations
            ],
            "stacks": mill.layout.stacks,
            "stack_height": mill.layout.stack_height,
            "patch_radius_mm": mill.patch.radius_mm,
        }
        self._clock = clock
        self._robots = {station.name for station in stations if station.role is Role.ROBOT}
        self._working: set[str] = set()
        self._totals = Totals()
        self._latest = _Sample(clock.now(), 0, 0.0)
        self._samples: collections.deque[_Sample] = collections.deque()

    def attach(self, watcher: Watcher) -> list[web.RouteDef]:
        self._watcher = watcher
        watcher.follow(KNOWLEDGE, PanelTotals(), self._note_totals)
        return [
            web.get("/api/panels", self._panels),
            web.get("/api/panels.csv", self._panels_as_csv),
            web.get(r"/api/panels/{serial:\d+}", self._panel),
            web.get(r"/api/panels/{serial:\d+}.csv", self._panel_as_csv),
        ]

    def note(self, device: str, status: Status | None) -> None:
        if device in self._robots:
            self._count()
            (self._working.add if status and status.activity is Activity.WORKING else self._working.discard)(device)

    def figures(self) -> list[dict[str, object]]:
        (per_hour, busy_share), totals = self._rates(), self._totals
        rows = (
            ("Good panels an hour", round(per_hour), ""),
            ("Robots busy", round(100 * busy_share), "%"),
            ("Good", totals.good, ""),
            ("Rejected", totals.rejected, ""),
            ("Held", totals.held, ""),
            ("In the plant", totals.panels_in - totals.out, ""),
        )
        return [{"label": label, "value": value, "unit": unit} for label, value, unit in rows]

    def metrics(self) -> Iterator[Metric]:
        totals = self._totals
        out = CounterMetricFamily("plantwright_panels", "Panels that have left the plant.", labels=["verdict"])
        for verdict in Verdict:
            out.add_metric([verdict], getattr(totals, verdict))
        yield out
        yield GaugeMetricFamily(
            "plantwright_panels_in_plant", "Scanned and not yet out.", totals.panels_in - totals.out
        )
        yield GaugeMetricFamily("plantwright_robot_busy_share", "Over the last 15 minutes.", self._rates()[1])

    def _note_totals(self, _: str, totals: Totals | None) -> None:
        if totals:
            self._totals = totals
            self._count()
            if not self._samples:  # the totals include earlier starts
                self._samples.append(self._latest)
            self._watcher.feed.changed()

    def _count(self) -> None:
        now, last, samples = self._clock.now(), self._latest, self._samples
        self._latest = _Sample(now, self._totals.good, last.robot_s + len(self._working) * (now - last.at))
        if samples and now - samples[-1].at >= SAMPLE_EVERY_S:
            samples.append(self._latest)
        while len(samples) > 1 and now - samples[1].at >= WINDOW_S:
            samples.popleft()

    def _rates(self) -> tuple[float, float]:
        self._count()
        first, last = self._samples[0] if self._samples else self._latest, self._latest
        seconds = max(last.at - first.at, 1.0)
        return 3600 * (last.good - first.good) / seconds, (last.robot_s - first.robot_s) / (len(self._robots) * seconds)

    async def _panels(self, request: web.Request) -> web.Response:
        return as_json(await self._watcher.soon(KNOWLEDGE, _search(request)))

    async def _panels_as_csv(self, request: web.Request) -> web.StreamResponse:
        search = _search(request).model_copy(update={"limit": PAGE})
        rows = (await self._watcher.soon(KNOWLEDGE, search)).panels
        response = web.StreamResponse(headers=csv_headers("panels.csv"))
        await response.prepare(request)
        await response.write(csv_bytes([PanelRow.model_fields], is_start=True))
        while rows:
            await response.write(csv_bytes(vars(row).values() for row in rows))
            search = search.model_copy(update={"before": rows[-1].serial})
            rows = (await self._watcher.insist(KNOWLEDGE, search)).panels if len(rows) == PAGE else ()
        return response

    async def _panel(self, request: web.Request) -> web.Response:
        await self._watcher.catch_up_history()
        return as_json(await self._record(request))

    async def _panel_as_csv(self, request: web.Request) -> web.Response:
        record = await self._record(request)
        patches = [
            (record.id, side, number, x, y)
            for side in SIDES
            for number, (x, y) in enumerate(record.plan.routine(side).patches if record.plan else (), 1)
        ]
        body = csv_bytes([("panel", "side", "patch", "x_mm", "y_mm"), *patches], is_start=True)
        return web.Response(body=body, headers=csv_headers(f"panel-{record.serial}.csv"))

    async def _record(self, request: web.Request) -> PanelRecord:
        return await self._watcher.soon(KNOWLEDGE, checked(PanelBySerial, request.match_info))


def _search(request: web.Request) -> FindPanels:
    names = {"q": "text", "verdict": "verdict", "before": "before", "limit": "limit"}
    return checked(FindPanels, {field: request.query[name] for name, field in names.items() if name in request.query})
