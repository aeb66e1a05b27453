"""The controller's copy of the open workpieces, kept in step with the knowledge agent's ledger."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from agents.arms import records
from agents.arms.records import BOOK, Order, PieceRecord, TimedOrder
from agents.management.ontology.ledger import LedgerEntry
from agents.management.open_work import OpenWork
from agents.platform.agent import Agent


@dataclass
class OpenPiece:
    number: int
    arrived_at: float  # on the controller's clock
    record: PieceRecord
    version: int
    is_withdrawn: bool = False


class OpenPieces(OpenWork[OpenPiece, TimedOrder]):
    def __init__(self, agent: Agent, added: Callable[[OpenPiece], None]) -> None:
        super().__init__(agent, BOOK, added)

    def record_of(self, arrival: TimedOrder) -> PieceRecord:
        return PieceRecord(order=Order(type=arrival.type, name=arrival.name or arrival.id))

    def work_of(self, entry: LedgerEntry, arrived_at: float) -> OpenPiece:
        return OpenPiece(entry.number, arrived_at, entry.read(PieceRecord), entry.version)

    def now_s(self) -> float:
        """On the ledger's clock, which runs on from one start to the next."""
        return self._agent.clock.now() + self._earlier_s

    async def revise(self, piece: OpenPiece, **changes: Any) -> None:
        """Afterwards the piece has the stored record, which differs if an earlier controller's request came first."""
        record, version = piece.record.model_copy(update=changes), piece.version + bool(changes)
        entry = await self._book.revise(piece.number, version, record)
        piece.record, piece.version = entry.read(PieceRecord), entry.version

    async def close(self, piece: OpenPiece) -> None:
        record, sums = piece.record, {}
        if record.verdict == "made":
            flow_s = self._agent.clock.now() - piece.arrived_at
            sums = {records.MADE: 1, records.REUSED: float(record.reused), records.FLOW_S: flow_s}
            for prefix, figures in (("", record.measured), (records.PLANNED, record.planned)):
                sums |= {prefix + name: getattr(figures, name, None) or 0.0 for name in records.SUMMED}
        # The verdict goes with it, since a database that was restored meanwhile has never heard of it.
        await self._book.close(piece.number, record if record.verdict else None, sums)
        self.open.pop(piece.number, None)
