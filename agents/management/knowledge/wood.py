"""The knowledge agent of a mill."""

import asyncio
import functools
import logging
from collections.abc import Callable

import sqlalchemy as sa

from agents.management.knowledge import panels
from agents.management.knowledge.agent import KnowledgeAgent
from agents.management.knowledge.panels import OpenPanel
from agents.management.ontology import panels as say
from agents.platform.acl import ConversationError, Done, Failed, Refused
from agents.platform.agent import Platform, handles
from agents.platform.services import Entry
from optimizers.patching import Panel, Routine
from reactive.mill.layout import Verdict
from reactive.signal import Signal

log = logging.getLogger(__name__)

NOTHING_TO_DO = Routine(patches=(), seconds=0.0)


class WoodKnowledgeAgent(KnowledgeAgent):
    """Keeps panels, defects and routines, and has each new scan planned by whichever planner is free."""

    def __init__(self, platform: Platform, url: str | sa.URL) -> None:
        super().__init__(platform, url)
        self._open: dict[int, OpenPanel] = {}  # follows the database, never leads it
        self._unplanned: dict[int, Panel] = {}  # and not with a planner
        self._totals = say.Totals()
        self._planners: dict[Entry, asyncio.Task[None]] = {}
        self._changes = Signal()

    async def load(self) -> None:
        self._open = await self.database.transact(panels.load_open)
        self._totals = await self.database.transact(panels.totals)
        self._unplanned = {serial: p.scan for serial, p in self._open.items() if p.scan and not p.is_decided()}
        self.watch(say.PLANNING, self._employ)

    @handles
    async def announce(self, panel: say.AnnouncePanel) -> say.SerialNumber:
        return say.SerialNumber(serial=max(panel.after, await self.database.transact(panels.last_serial)) + 1)

    @handles
    async def record_scan(self, scan: say.RecordScan) -> Done:
        now = self.now()
        if await self._book(lambda db: panels.add(db, scan.serial, scan.panel, now)):
            self._open[scan.serial] = OpenPanel(now, scan.panel)
            self._unplanned[scan.serial] = scan.panel
            self._changes.fire()
        return Done()

    @handles
    async def hold_panel(self, hold: say.HoldPanel) -> Done:
        now = self.now()
        if await self._book(lambda db: panels.add(db, hold.serial, None, now, hold.reason)):
            self._open[hold.serial] = OpenPanel(now, None, hold_reason=hold.reason)
        elif (panel := self._open.get(hold.serial)) and panel.hold_reason is None:
            await self.database.transact(lambda db: panels.hold(db, hold.serial, hold.reason))
            panel.hold_reason = hold.reason
        self._changes.fire()
        return Done()

    @handles
    async def estimate_of(self, query: say.EstimateOf) -> say.Estimate:
        panel = self._open.get(query.serial) or OpenPanel(self.now(), None, hold_reason=panels.UNKNOWN)
        await self._changes.until(panel.is_decided)
        top_s, bottom_s = (panel.plan.top.seconds, panel.plan.bottom.seconds) if panel.plan else (0.0, 0.0)
        age_s = self.now() - panel.scanned_at
        return say.Estimate(needs_line=panel.needs_line(), top_s=top_s, bottom_s=bottom_s, age_s=age_s)

    @handles
    def routine_of(self, query: say.RoutineOf) -> Routine:
        panel = self._open.get(query.serial)
        if panel is None or panel.plan is None or not panel.needs_line():
            return NOTHING_TO_DO
        return panel.plan.top if query.side == "top" else panel.plan.bottom

    @handles
    async def record_side(self, report: say.RecordSide) -> Done:
        if panel := self._open.get(report.serial):
            await self.database.transact(lambda db: panels.set_side(db, report.serial, report.side, report.patches))
            setattr(panel, f"{report.side}_patches", report.patches)
        return Done()

    @handles
    def verdict_of(self, query: say.VerdictOf) -> say.Judgement:
        panel = self._open.get(query.serial)
        return say.Judgement(verdict=panel.verdict() if panel else Verdict.HELD)

    @handles
    async def record_exit(self, report: say.RecordExit) -> Done:
        await self._book(lambda db: panels.book_out(db, report.serial, report.verdict, self.now()))
        if (panel := self._open.pop(report.serial, None)) and not panel.is_decided():
            panel.hold_reason = "it left before it was planned"  # ends the wait for its estimate
            self._changes.fire()
        return Done()

    @handles
    def panel_totals(self, _: say.PanelTotals) -> say.Totals:
        return self._totals

    @handles
    async def about_panel(self, query: say.AboutPanel) -> say.PanelRecord:
        record = await self.database.transact(lambda db: panels.find(db, query.id))
        if record is None:
            raise Refused(f"no panel has the id {query.id!r}")
        return record

    async def _book(self, change: Callable[[sa.Connection], bool | None]) -> bool | None:
        """Makes a change that may alter the totals."""
        outcome, self._totals = await self.database.transact(lambda db: (change(db), panels.totals(db)))
        self.changed(say.PanelTotals)
        return outcome

    def _employ(self, planners: dict[str, Entry]) -> None:
        for gone in [entry for entry in self._planners if planners.get(entry.name) != entry]:
            self._planners.pop(gone).cancel()
        for entry in planners.values():
            if entry not in self._planners:
                self._planners[entry] = self.submit(self._keep_busy(entry.address))

    async def _keep_busy(self, planner: str) -> None:
        while True:
            await self._changes.until(lambda: self._unplanned)
            serial = next(iter(self._unplanned))
            scan, panel = self._unplanned.pop(serial), self._open.get(serial)
            if panel is None:
                continue
            try:
                await self._have_planned(planner, serial, scan, panel)
            except ConversationError as error:
                log.warning("%s did not plan panel %d: %s", planner, serial, error)
            finally:
                if not panel.is_decided():
                    self._unplanned = {serial: scan} | self._unplanned
                self._changes.fire()
            if not panel.is_decided():
                await asyncio.sleep(self.timing.reply_s)  # so that another planner gets the panel

    async def _have_planned(self, planner: str, serial: int, scan: Panel, panel: OpenPanel) -> None:
        try:
            plan = await self.ask(planner, say.PlanPanel(panel=scan))
        except Failed as error:
            await self.hold_panel(say.HoldPanel(serial=serial, reason=f"it could not be planned: {error}"))
            return
        await self.database.transact(functools.partial(panels.set_plan, serial=serial, plan=plan))
        panel.plan, panel.scan = plan, None
