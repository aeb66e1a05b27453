"""The knowledge agent of a mill."""

import asyncio
import logging
from collections.abc import Callable, Mapping

import sqlalchemy as sa

from agents.management.corrections.workpieces import Workpieces
from agents.management.knowledge.agent import KnowledgeAgent
from agents.management.knowledge.errors import Unavailable
from agents.management.knowledge.retention import OldRows, shared_rows
from agents.management.knowledge.settings import Storage
from agents.management.notices import notify
from agents.management.ontology.backlog import BACKLOG, AboutBacklog, Backlog
from agents.management.ontology.corrections import DRAINING, Corrections
from agents.management.ontology.machines import KNOWLEDGE
from agents.mill import messages as say
from agents.mill import panel_search, tables
from agents.mill import store as panels
from agents.mill.basis import NO_PANEL, basis_of
from agents.mill.census import Census, Finding, Mismatch
from agents.mill.corrections import Panels
from agents.mill.estimate import estimate_of
from agents.mill.messages import FindPanels, PanelBySerial, PanelRows
from agents.mill.review import Reviewed, review_plans
from agents.mill.store import OpenPanel
from agents.platform.acl import ConversationError, Done, Failed, Refused
from agents.platform.agent import Platform, handles
from agents.platform.services import Entry
from optimizers.patching import Plan, Problem, Robot, Routine
from reactive.mill.layout import Layout, Role, Verdict
from reactive.signal import Signal

log = logging.getLogger(__name__)

NOTHING_TO_DO = Routine(patches=(), seconds=0.0)


class MillKnowledgeAgent(KnowledgeAgent):
    """Keeps panels, defects and routines, has each new scan planned, and compares its records with the machines."""

    tables = tables.metadata

    def __init__(
        self,
        platform: Platform,
        url: str | sa.URL,
        storage: Storage | None = None,
        layout: Layout | None = None,
        settings: Problem | None = None,
        own_robots: Mapping[str, Robot] | None = None,
    ) -> None:
        """`settings` are those of the planners. Without a `layout` there are no machines to ask."""
        super().__init__(platform, url, storage)
        self._settings = settings or Problem(panel=NO_PANEL)
        self._own_robots = own_robots or {}  # by line
        self._layout = layout
        self._basis = basis_of(self._settings)
        self._open: dict[int, OpenPanel] = {}  # follows the database, never leads it
        self._with_planners: set[int] = set()
        self._totals = say.Totals()
        self._panels = self.cache(self._read_panels, self._adopt_all)
        self._planners: dict[Entry, asyncio.Task[None]] = {}
        self._obstacle = ""
        self._changes = Signal()
        self._census = Census(self, layout, lambda: self._open, self._settle) if layout else None

    async def setup(self) -> None:
        await super().setup()
        self.offer(KNOWLEDGE, BACKLOG)
        self.watch(say.PLANNING, self._employ)
        if self._census:
            self._census.start()

    def workpieces(self, book: str) -> Workpieces:
        return Panels() if book == say.BOOK else super().workpieces(book)

    def adopt_corrections(self, stored: Corrections) -> None:
        super().adopt_corrections(stored)
        self.changed(AboutBacklog)

    def last_moment(self, connection: sa.Connection) -> float:
        return max(super().last_moment(connection), panels.last_exit(connection))

    def old_rows(self, connection: sa.Connection, before: float) -> OldRows:
        """Two panels always stay.

        The next serial number follows from the highest. The last exit is reported again after a restart, when it must
        not count twice.
        """
        serial, left_at = tables.panels.c.serial, tables.panels.c.left_at
        is_old = (left_at < min(before, panels.last_exit(connection))) & (serial < panels.last_serial(connection))
        return shared_rows(before, in_plant=sa.select(serial).where(left_at.is_(None))) | {serial: is_old}

    @handles
    async def announce(self, panel: say.AnnouncePanel) -> say.SerialNumber:
        if self.health.trouble:
            raise Failed(self.health.trouble)
        stored = await self.database.transact(panels.last_serial)
        highest = await self._census.highest_serial(panel.after, stored) if self._census else max(panel.after, stored)
        if self.corrections.is_draining:
            raise Failed(DRAINING)
        return say.SerialNumber(serial=highest + 1)

    @handles
    async def record_scan(self, scan: say.RecordScan) -> Done:
        await self._book(scan.serial, lambda db: panels.add_scanned(db, scan.serial, scan.panel, self.now()))
        return Done()

    @handles
    async def hold_panel(self, hold: say.HoldPanel) -> Done:
        await self._hold(hold.serial, hold.reason)
        return Done()

    @handles
    async def estimate_of(self, query: say.EstimateOf) -> say.Estimate:
        panel = await self._decided(query.serial) or OpenPanel("", self.now())
        return estimate_of(panel, self._own_robots, self.now(), self._layout)

    @handles
    async def routine_of(self, request: say.RoutineOf) -> Routine:
        serial, side = request.serial, request.side
        panel = await self._decided(serial)
        if panel is None or panel.plan is None or not panel.needs_line():
            return NOTHING_TO_DO
        if request.progress and not panel.may_have_patches(side):
            await self._hold(serial, panels.UNRECORDED)
        elif side == "bottom" and not panel.is_finished("top"):
            await self._hold(serial, "the work on its top side is not on record")
        elif panel.plan.routine(side).patches:
            await self._change(serial, lambda db: panels.begin_side(db, serial, side))
        panel = self._open.get(serial)
        return panel.plan.routine(side) if panel and panel.plan and panel.needs_line() else NOTHING_TO_DO

    @handles
    async def record_side(self, report: say.RecordSide) -> Done:
        serial, side = report.serial, report.side
        if panel := self._open.get(serial):
            if report.patches and not panel.may_have_patches(side):  # the routine came from records that are lost
                await self._hold(serial, panels.UNRECORDED)
            else:
                await self._change(
                    serial, lambda db: panels.set_side(db, serial, side, report.patches, report.is_broken)
                )
        return Done()

    @handles
    async def verdict_of(self, query: say.VerdictOf) -> say.Judgement:
        if panel := await self._decided(query.serial):
            return say.Judgement(verdict=panel.verdict())
        # The question may be a late copy, about a panel that has left as it should.
        if self._census is None or await self._census.may_hold(Role.OUTBOUND, query.serial):
            await self._settle(Finding(Mismatch.UNKNOWN, query.serial, (Role.OUTBOUND,)))
        return say.Judgement(verdict=Verdict.HELD)

    @handles
    async def record_exit(self, report: say.RecordExit) -> Done:
        serial, panel = report.serial, self._open.get(report.serial)
        await self._book(serial, lambda db: panels.book_out(db, serial, report.verdict, self.now()))
        await self.note_closed(serial)
        if panel and report.verdict is Verdict.GOOD and panel.verdict() is not Verdict.GOOD:
            seen = f"Panel {panel.id} took the exit for good panels, but {panel.hold_reason or panels.UNFINISHED}."
            notify(self, f"doubtful {serial}", Role.OUTBOUND, seen, "It is booked as it left. Have it inspected.")
        return Done()

    @handles
    async def record_removal(self, report: say.RecordRemoval) -> Done:
        await self._remove(report.serial, report.station, f"it was taken out of {report.station}")
        return Done()

    @handles
    def backlog(self, _: AboutBacklog) -> Backlog:
        is_supplied = self._census is not None and self._census.is_supplied and not self.corrections.is_draining
        return Backlog(waiting=max(len(self._open), is_supplied), obstacle=self._obstacle)

    @handles
    def panel_totals(self, _: say.PanelTotals) -> say.Totals:
        return self._totals

    @handles
    async def about_panel(self, query: say.AboutPanel) -> say.PanelRecord:
        record = await self.database.transact(lambda db: panel_search.by_id(db, query.id))
        if record is None:
            raise Refused(f"no panel has the id {query.id!r}")
        return self.dated(record)

    @handles
    async def panel_by_serial(self, query: PanelBySerial) -> say.PanelRecord:
        record = await self.database.transact(lambda db: panel_search.by_serial(db, query.serial))
        if record is None:
            raise Refused(f"no panel has the serial number {query.serial}")
        return self.dated(record)

    @handles
    async def find_panels(self, query: FindPanels) -> PanelRows:
        return self.dated(PanelRows(panels=await self.database.transact(lambda db: panel_search.matching(db, query))))

    async def _decided(self, serial: int) -> OpenPanel | None:
        """Waits until the panel is planned or held. None if it is not, or no longer, in the records."""
        await self._changes.until(lambda: serial not in self._open or self._open[serial].is_decided())
        return self._open.get(serial)

    async def _hold(self, serial: int, reason: str) -> None:
        await self._book(serial, lambda db: panels.hold(db, serial, reason, self.now()))

    async def _remove(self, serial: int, device: str, reason: str) -> None:
        if serial not in self._open and await self.database.transact(lambda db: panels.is_known(db, serial)):
            return  # a person has booked it out
        name = self._open[serial].id if serial in self._open else f"#{serial}"
        await self._book(serial, lambda db: panels.remove(db, serial, reason, self.now()))
        await self.note_closed(serial)
        notify(self, f"removed {serial}", device, f"Panel {name} is gone: {reason}.", "It is booked out as held.")

    async def _settle(self, finding: Finding) -> None:
        mismatch, serial, stations = finding
        if mismatch is Mismatch.MISSING:
            if serial in self._open:
                await self._remove(serial, self.name, "no machine holds it, so it counts as taken out by hand")
            return
        reason = panels.UNKNOWN if mismatch is Mismatch.UNKNOWN else "two panels have its serial number"
        await self._hold(serial, reason)
        if serial not in self._open:
            reason = "it is in the plant, though the database has it as gone"
        seen = f"Panel #{serial} in {' and '.join(stations)}: {reason}."
        notify(self, f"found {serial}", stations[0], seen, "It gets no work, and leaves as held.")

    async def _book(self, serial: int, change: Callable[[sa.Connection], object]) -> None:
        """Makes a change that may alter the totals."""
        was_empty = not self._open
        _, panel, self._totals = await self._panels.transact(
            lambda db: (change(db), panels.load(db, serial), panels.totals(db))
        )
        self._adopt(serial, panel)
        self.changed(say.PanelTotals)
        if was_empty != (not self._open):
            self.changed(AboutBacklog)

    async def _change(self, serial: int, change: Callable[[sa.Connection], object]) -> None:
        _, panel = await self._panels.transact(lambda db: (change(db), panels.load(db, serial)))
        self._adopt(serial, panel)

    def _adopt(self, serial: int, stored: OpenPanel | None) -> None:
        """Takes what is stored rather than what was asked for, as another change may have come first."""
        if stored:
            self._open[serial] = stored
        else:
            self._open.pop(serial, None)
        self._changes.fire()

    def _read_panels(self, db: sa.Connection) -> tuple[Reviewed, dict[int, OpenPanel], say.Totals]:
        return review_plans(db, self._settings, self.now()), panels.load_open(db), panels.totals(db)

    def _adopt_all(self, stored: tuple[Reviewed, dict[int, OpenPanel], say.Totals]) -> None:
        reviewed, self._open, self._totals = stored
        if reviewed.replanned or reviewed.held:
            notify(self, f"settings {self.incarnation}", self.name, *reviewed.told())
        if self._census:
            self._census.count_soon()
        self.changed(say.PanelTotals)
        self.changed(AboutBacklog)
        self._changes.fire()

    def _employ(self, planners: dict[str, Entry]) -> None:
        for gone in [entry for entry in self._planners if planners.get(entry.name) != entry]:
            self._planners.pop(gone).cancel()
        for entry in planners.values():
            if entry not in self._planners:
                self._planners[entry] = self.submit(self._keep_busy(entry))

    def _next_to_plan(self) -> int | None:
        unplanned = (serial for serial, panel in self._open.items() if not panel.is_decided())
        return next((serial for serial in unplanned if serial not in self._with_planners), None)

    async def _keep_busy(self, planner: Entry) -> None:
        while True:
            while (serial := self._next_to_plan()) is None:
                await self._changes.next(lambda: self._next_to_plan() is not None)
            self._with_planners.add(serial)
            try:
                await self._have_planned(planner, serial)
            except Unavailable:
                pass  # the health check has said so
            except ConversationError as error:
                log.warning("%s did not plan panel %d: %s", planner.name, serial, error)
            finally:
                self._with_planners.remove(serial)
                self._changes.fire()
            if serial in self._open and not self._open[serial].is_decided():
                await asyncio.sleep(self.timing.reply_s)  # so that another planner gets the panel

    async def _have_planned(self, planner: Entry, serial: int) -> None:
        scan = await self._panels.transact(lambda db: panels.scan_of(db, serial))
        outcome: Plan | str = panels.UNKNOWN
        try:
            if scan:
                outcome = await self.ask(planner.address, say.PlanPanel(serial=serial, panel=scan, basis=self._basis))
        except Failed as error:
            outcome = f"it could not be planned: {error}"
        except Refused as error:
            self._note_obstacle(f"{planner.name} refuses to plan: {error}.")
            raise
        self._note_obstacle("")
        # In a task of its own, since this one is cancelled if the planner leaves, and a commit cannot be.
        await asyncio.shield(self.submit(self._store(serial, outcome)))

    async def _store(self, serial: int, outcome: Plan | str) -> None:
        """A plan, or the reason why there is none."""
        while True:
            try:
                if isinstance(outcome, str):
                    return await self._hold(serial, outcome)
                return await self._change(serial, lambda db: panels.set_plan(db, serial, outcome, self._basis))
            except Unavailable:
                await asyncio.sleep(self.timing.reply_s)

    def _note_obstacle(self, obstacle: str) -> None:
        if obstacle != self._obstacle:
            self._obstacle = obstacle
            self.changed(AboutBacklog)
