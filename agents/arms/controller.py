"""The agent that sees each workpiece through the cell."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

from agents.arms import messages as say
from agents.arms.design import Design, digest_of
from agents.arms.open_work import OpenPiece, OpenPieces
from agents.arms.records import UNKNOWN, Order, PieceRecord, TimedOrder
from agents.management.notices import notify
from agents.management.ontology.backlog import BACKLOG, AboutBacklog, Backlog
from agents.management.ontology.corrections import Withdrawal
from agents.management.ontology.ledger import LedgerEntry
from agents.management.ontology.machines import MACHINE
from agents.management.open_work import Source
from agents.platform.acl import Refused
from agents.platform.agent import Agent, Platform, handles
from reactive.arms.layout import ARM, LOADER
from reactive.signal import Signal

log = logging.getLogger(__name__)

PAUSE_S = 1.0  # before a fixture that is blocked by something without a number is tried again
GONE = "it is not in the fixture, where the records have it"

Changes = dict[str, Any]  # to a `PieceRecord`


class ArmsController(Agent):
    """Asks for a program as soon as a new type arrives, and meanwhile works on the oldest workpiece that has one."""

    def __init__(self, platform: Platform, designs: Mapping[str, Design], arrivals: Source[TimedOrder]) -> None:
        super().__init__(say.CONTROLLER, platform)
        self._designs, self._arrivals = designs, arrivals
        self._book = OpenPieces(self, self._piece_added)
        self._book.withdraw = self._withdraw
        self._programs: dict[str, say.StoredProgram | str | None] = {}  # by type: or why none, or None while awaited
        self._news = Signal()
        self._digests = {name: digest_of(design) for name, design in designs.items()}
        self._is_loaded = self._has_work = False
        self._last_seen = 0  # in the fixture

    async def setup(self) -> None:
        self.offer(say.CONTROLLER, BACKLOG)
        self.follow(MACHINE, say.AboutFixture(), self._note_fixture, only=[LOADER])
        self.submit(self._take_workpieces())
        self.repeat(self._see_next_through)

    @handles
    async def place(self, request: say.PlaceWorkpiece) -> LedgerEntry:
        if request.order.type not in self._designs:
            raise Refused(f"unknown type {request.order.type!r}; the workpieces are {', '.join(self._designs)}")
        await self._news.until(lambda: self._is_loaded)
        return await self._book.add(PieceRecord(order=request.order), f"placed {request.key}")

    @handles
    def backlog(self, _: AboutBacklog) -> Backlog:
        """Not those that wait for the planner, which may rightly take minutes."""
        return Backlog(waiting=sum(map(self._is_ready, self._book.open.values())) or int(self._book.lag.is_behind))

    def _note_fixture(self, _: str, clamped: say.Clamped | None) -> None:
        if clamped:
            self._last_seen = clamped.piece
            self._news.fire()

    async def _take_workpieces(self) -> None:
        await self._book.load()
        self._is_loaded = True
        self._news.fire()
        await self._book.take_arrivals(self._arrivals)

    def _piece_added(self, piece: OpenPiece) -> None:
        self._need_program(piece)
        if self._is_ready(piece):
            self._news.fire()

    def _withdraw(self, piece: OpenPiece, _: Withdrawal) -> None:
        """One in the cell is unloaded in its turn, after the program that the arm has begun."""
        piece.is_withdrawn = True
        if piece.record.stage == "waiting":
            self.submit(self._book.close(piece))

    def _need_program(self, piece: OpenPiece) -> None:
        name = piece.record.order.type
        if name not in self._programs and piece.record.stage == "waiting":
            self._programs[name] = None
            self.submit(self._ask_for_program(say.PlanWorkpiece(piece=piece.number, type=name)))

    async def _ask_for_program(self, request: say.PlanWorkpiece) -> None:
        try:
            self._programs[request.type] = await self.insist(say.PLANNER, request)
        except Refused as refusal:
            self._programs[request.type] = str(refusal)
        self._news.fire()

    def _next(self) -> OpenPiece | None:
        """Any that is under way comes up in its turn, or sooner if the loader finds it in the fixture."""
        return next(filter(self._is_ready, self._book.open.values()), None)

    def _is_ready(self, piece: OpenPiece) -> bool:
        return piece.record.stage != "waiting" or self._programs.get(piece.record.order.type) is not None

    async def _see_next_through(self) -> None:
        if not self._next():
            self._note_work(False)
        await self._news.until(lambda: self._is_loaded and (self._next() or self._last_seen > 0))
        if piece := self._next():
            self._note_work(True)
            await self._see_through(piece)
        else:
            self._last_seen = 0
            await self._clear_fixture()

    def _note_work(self, has_work: bool) -> None:
        if has_work != self._has_work:
            self._has_work = has_work
            self.changed(AboutBacklog)

    async def _see_through(self, piece: OpenPiece) -> None:
        if piece.version:  # this copy may have been read just before the workpiece left
            await self._book.revise(piece)
        while piece.record.stage != "worked" and not (piece.is_withdrawn or piece.record.verdict):
            try:
                changes = await (self._admit if piece.record.stage == "waiting" else self._go_on)(piece)
            except Refused as refusal:
                changes = _held(str(refusal))
            await self._book.revise(piece, **changes)
        record = piece.record
        if record.program:
            await self.insist(MACHINE, say.UnloadWorkpiece(piece=piece.number), LOADER)
        if record.reason == GONE and not piece.is_withdrawn:
            seen = f"Workpiece {piece.number} ({record.order.name or record.order.type}) is not in the fixture."
            done = "It is booked out as held. If it was taken out by hand, order it again."
            notify(self, f"workpiece {piece.number} not found", LOADER, seen, done)
        await self._book.close(piece)
        if record.verdict == "held":
            log.warning("workpiece %d (%s) is held: %s", piece.number, record.order.type, record.reason)

    async def _admit(self, piece: OpenPiece) -> Changes:
        program = self._programs[piece.record.order.type]
        if isinstance(program, say.StoredProgram):
            await self._clear_fixture()  # or what has this number from another database would pass for it
            return {"stage": "in the cell", **self._following(program, piece)}
        if program and program.startswith(say.PLANNING_FAILED):  # it costs this workpiece only
            del self._programs[piece.record.order.type]
            for other in self._book.open.values():
                if other is not piece:
                    self._need_program(other)
        return _held(f"no program: {program}")

    def _following(self, program: say.StoredProgram, piece: OpenPiece) -> Changes:
        design, reused = self._digests[piece.record.order.type], program.made_for != piece.number
        return {"program": program.key, "design": design, "reused": reused, "planned": program.planned}

    async def _clamped(self) -> int:
        return (await self.insist(MACHINE, say.LookInFixture(), LOADER)).piece

    async def _clear_fixture(self) -> None:
        if (clamped := await self._clamped()) > 0:
            await self._get_out(clamped)

    async def _get_out(self, clamped: int) -> None:
        if (piece := self._book.open.get(clamped)) and piece.record.stage != "waiting":
            await self._see_through(piece)
            return
        reason = f"it was in the fixture as number {clamped}, and the records do not know what it is or has had"
        record = PieceRecord(order=Order(type=UNKNOWN), stage="worked", verdict="held", reason=reason)
        entry = await self._book.add_unknown(clamped, record)
        seen = f"The fixture held a workpiece with the number {clamped}, which the records do not have there."
        done = f"It gets no work, and is unloaded as the held workpiece {entry.number}. Inspect it."
        notify(self, f"unknown workpiece {clamped}", LOADER, seen, done)
        await self.insist(MACHINE, say.UnloadWorkpiece(piece=clamped), LOADER)
        if piece := self._book.open.get(entry.number):
            await self._book.close(piece)

    async def _go_on(self, piece: OpenPiece) -> Changes:
        """Takes a workpiece that has a program as far as the next thing that must be stored."""
        record, name = piece.record, piece.record.order.type
        if not record.is_loaded:
            await self._load(piece)
            return {"is_loaded": True}
        look = say.LookAtWork(piece=piece.number, program=record.program or "")
        if await self._clamped() != piece.number:
            return _progress(record, await self.insist(MACHINE, look, ARM)) | _held(GONE)
        if name not in self._designs or record.design not in (None, self._digests[name]):
            worked = await self.insist(MACHINE, look, ARM)
            if worked.motions:
                return _progress(record, worked) | _held(
                    f"the plant file's cell or {name!r} changed after work on it began"
                )
            return self._following(
                await self.insist(say.PLANNER, say.PlanWorkpiece(piece=piece.number, type=name)), piece
            )
        if piece.is_withdrawn:
            return {}
        turn = await self._plan_the_rest(piece, look) if self._designs[name].replans else None
        program, broken_off = piece.record.program or "", len(piece.record.broken)
        return await self._run(
            piece, say.RunProgram(piece=piece.number, program=program, broken_off=broken_off, turn=turn)
        )

    async def _plan_the_rest(self, piece: OpenPiece, look: say.LookAtWork) -> str | None:
        """Stores where and when the arm starts, and after a stop a new program. Returns the turn for its run."""
        worked, record = await self.insist(MACHINE, look, ARM), piece.record
        if worked.readings or worked.refusal:
            return worked.turn
        made, changes = worked.motions or 0, _progress(record, worked)
        if made and 0 in dict(record.starts):
            about = {"type": record.order.type, "motions": made, "starts": record.starts, "now_s": self._book.now_s()}
            try:
                rest = await self.insist(say.PLANNER, say.PlanRest(**look.model_dump(), **about))
                changes["program"] = rest.key
            except Refused as refusal:
                log.info("workpiece %d goes on as planned: %s", piece.number, refusal)
        starts = (*(start for start in record.starts if start[0] < made), (made, self._book.now_s()))
        await self._book.revise(piece, **changes, starts=starts)
        return worked.turn

    async def _load(self, piece: OpenPiece) -> None:
        request = say.LoadWorkpiece(piece=piece.number, type=piece.record.order.type)
        while (clamped := (await self.insist(MACHINE, request, LOADER)).piece) != piece.number:
            await (self._get_out(clamped) if clamped > 0 else self.clock.sleep(PAUSE_S))

    async def _run(self, piece: OpenPiece, request: say.RunProgram) -> Changes:
        worked, design = await self.insist(MACHINE, request, ARM), self._designs[piece.record.order.type]
        changes = _progress(piece.record, worked)
        if await self._clamped() != piece.number:
            return changes | _held(GONE)
        if not (worked.readings or worked.refusal):
            return changes
        measured = design.measured(worked.readings) if worked.readings else None
        flaws = [_broken_off(changes["broken"]), worked.refusal, design.flaw(measured) if measured else None]
        reason = "; ".join(filter(None, flaws))
        return changes | {"measured": measured} | (_held(reason) if reason else {"stage": "worked", "verdict": "made"})


def _held(reason: str) -> Changes:
    return {"stage": "worked", "verdict": "held", "reason": reason}


def _progress(record: PieceRecord, worked: say.Worked) -> Changes:
    new = worked.broken_off - len(record.broken)
    broken = (*record.broken, *[None] * (new - 1), worked.last_broken_off) if new > 0 else record.broken
    return {"motions_made": worked.motions, "broken": broken}


def _broken_off(broken: Sequence[str | None]) -> str | None:
    if not broken:
        return None
    names = [name or "another" for name in broken]
    subject = f"{', '.join(names[:-1])} and {names[-1]} were" if names[1:] else f"{names[0]} was"
    return f"{subject} broken off; inspect it"
