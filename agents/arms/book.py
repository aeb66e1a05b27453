"""The controller's copy of the open workpieces, kept in step with the knowledge agent's ledger."""

import asyncio
import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from agents.arms import records
from agents.arms.records import BOOK, Order, PieceRecord, TimedOrder
from agents.management.book import Book
from agents.management.ontology.ledger import FindEntries, LedgerEntry
from agents.management.ontology.machines import KNOWLEDGE
from agents.platform.acl import Done
from agents.platform.agent import Agent

_SOURCES = "workpiece_sources"  # an entry for each source of arrivals, whose version is how many of them are stored
_VERSIONS = {"in the cell": 1, "worked": 2}  # so that no late request can take a workpiece back a stage


@dataclass
class OpenPiece:
    number: int
    arrived_at: float  # on the controller's clock
    record: PieceRecord


class PieceBook:
    def __init__(self, agent: Agent, added: Callable[[OpenPiece], None]) -> None:
        self.open: dict[int, OpenPiece] = {}
        self._agent, self._added = agent, added
        self._book = Book(agent, BOOK)
        self._earlier_s = 0.0  # by which the ledger's clock is ahead

    async def load(self) -> None:
        now = (await self._agent.insist(KNOWLEDGE, FindEntries(book=BOOK, limit=0))).now
        self._earlier_s = now - self._agent.clock.now()
        await self._take_open_entries()

    async def look_for_strays(self) -> None:
        """An earlier controller's last request may have stored a workpiece after this one had read the book."""
        await asyncio.sleep(self._agent.timing.lease_s)
        await self._take_open_entries()

    async def take_arrivals(self, source: str, arrivals: Iterable[TimedOrder]) -> None:
        """Goes on after the last one that an earlier controller stored."""
        sources, clock = Book(self._agent, _SOURCES), self._agent.clock
        mark = await sources.open(source, Done())
        for count, timed in itertools.islice(enumerate(arrivals, 1), mark.version, None):
            await clock.sleep(mark.opened_at - self._earlier_s + timed.at_s - clock.now())
            await self.add(Order(type=timed.type, name=timed.name), f"{source} {count}")
            await sources.revise(mark.number, count, Done())

    async def add(self, order: Order, key: str) -> LedgerEntry:
        entry = await self._book.open(key, PieceRecord(order=order))
        self._take(entry)
        return entry

    async def advance(self, piece: OpenPiece, stage: str, **changes: Any) -> None:
        """Afterwards the piece has the stored record, which is further on if an earlier controller has been there."""
        record = piece.record.model_copy(update={"stage": stage, **changes})
        piece.record = (await self._book.revise(piece.number, _VERSIONS[stage], record)).read(PieceRecord)

    async def close(self, piece: OpenPiece) -> None:
        record, sums = piece.record, {}
        if record.verdict == "made":
            flow_s = self._agent.clock.now() - piece.arrived_at
            sums = {records.MADE: 1, records.REUSED: float(record.reused), records.FLOW_S: flow_s}
            for prefix, figures in (("", record.measured), (records.PLANNED, record.planned)):
                sums |= {prefix + name: getattr(figures, name, None) or 0.0 for name in records.SUMMED}
        await self._book.close(piece.number, sums=sums)
        self.open.pop(piece.number, None)

    async def _take_open_entries(self) -> None:
        for entry in await self._book.entries(is_open=True):
            self._take(entry)

    def _take(self, entry: LedgerEntry) -> None:
        if entry.closed_at is None and entry.number not in self.open:
            piece = OpenPiece(entry.number, entry.opened_at - self._earlier_s, entry.read(PieceRecord))
            self.open[piece.number] = piece
            self._added(piece)
