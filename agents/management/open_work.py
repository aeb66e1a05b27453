"""A controller's copy of its open work, kept in step with the knowledge agent's ledger."""

import abc
import asyncio
from collections.abc import Callable
from typing import Generic, TypeVar

from pydantic import BaseModel

from agents.management.arrivals import Arrival, take_arrivals
from agents.management.arrivals import Source as Source
from agents.management.book import Book
from agents.management.correction_feed import CorrectionFeed
from agents.management.intake_lag import IntakeLag
from agents.management.ontology.corrections import Withdrawal
from agents.management.ontology.ledger import MOST_NUMBER, LedgerEntry, TotalsOfBook
from agents.management.rollback import RolledBack, restart_on_rollback
from agents.platform.agent import Agent

Work = TypeVar("Work")

REMEMBERED = 1000  # far more than can be closed while one answer is on its way


class OpenWork(abc.ABC, Generic[Work, Arrival]):
    def __init__(self, agent: Agent, name: str, added: Callable[[Work], None]) -> None:
        self.open: dict[int, Work] = {}
        self._agent, self._added = agent, added
        self._book = Book(agent, name)
        self._totals = TotalsOfBook(book=name)
        self._earlier_s = 0.0
        self._keys: dict[int, str] = {}  # of the open work, and of the latest that is closed
        self._highest_held = 0
        self.lag = IntakeLag(agent)
        self.corrections = CorrectionFeed(agent, name, self._heed_corrections)
        self.withdraw: Callable[[Work, Withdrawal], None] = lambda work, withdrawal: None  # called once for each
        self._heeded: set[int] = set()
        self._returned: int | None = None  # as last heard

    @abc.abstractmethod
    def record_of(self, arrival: Arrival) -> BaseModel: ...

    @abc.abstractmethod
    def work_of(self, entry: LedgerEntry, arrived_at: float) -> Work:
        """`arrived_at` is on the controller's clock."""

    async def load(self) -> None:
        """If the database later loses records, the agent is restarted and so comes here again."""
        restart_on_rollback(self._agent, self._totals)
        self._earlier_s = await self._book.earlier_s()
        await self.corrections.start()
        self._returned = self.corrections.returned
        for entry in await self._book.entries(is_open=True):
            self._take(entry)
        self._agent.submit(self._look_for_strays())

    def avoid(self, number: int) -> None:
        """A machine holds this number, so new work gets higher ones."""
        if number < MOST_NUMBER // 2:  # or a garbled tag would use up all numbers
            self._highest_held = max(self._highest_held, number)

    async def add(self, record: BaseModel, key: str, is_new_work: bool = True) -> LedgerEntry:
        entry = await self._book.open(key, record, self._highest_held, is_new_work)
        self._take_if_new(entry)
        return entry

    async def add_unknown(self, number: int, record: BaseModel) -> LedgerEntry:
        """Opens work for a piece that a machine holds and the records do not know, under its number if that is free.

        Asking again gives the same entry, which may be closed by then.
        """
        self.avoid(number)
        entry = await self._book.open(f"unknown {number}", record, min(number - 1, self._highest_held))
        self._take_if_new(entry)
        return entry

    async def take_arrivals(self, arrivals: Source[Arrival], first_batch_in: Callable[[], None] = lambda: None) -> None:
        await take_arrivals(
            self._agent,
            arrivals,
            lambda order, key: self.add(self.record_of(order), key),
            self._totals,
            self.lag,
            first_batch_in,
        )

    async def _look_for_strays(self) -> None:
        """An earlier controller's last request may have stored an entry after this one had read the book."""
        await asyncio.sleep(self._agent.timing.lease_s)
        await self._read_again()

    def _heed_corrections(self) -> None:
        if self._returned not in (None, self.corrections.returned):
            self._returned = self.corrections.returned
            self._agent.submit(self._read_again())
        self._heeded &= self.open.keys()
        for number in self.corrections.withdrawn:
            self._heed(number)

    def _heed(self, number: int) -> None:
        if (withdrawal := self.corrections.withdrawn.get(number)) and number in self.open.keys() - self._heeded:
            self._heeded.add(number)
            self.withdraw(self.open[number], withdrawal)

    async def _read_again(self) -> None:
        for entry in await self._book.entries(is_open=True):
            self._take_if_new(entry)

    def _take_if_new(self, entry: LedgerEntry) -> None:
        """One that has been taken or revised is known, and may have been closed while this answer was on its way."""
        is_taken = self._keys.get(entry.number) == entry.key
        if entry.number in self.open and not is_taken:
            self._agent.crash(RolledBack())
        elif not (is_taken or entry.version):
            self._take(entry)

    def _take(self, entry: LedgerEntry) -> None:
        if entry.closed_at is None and entry.number not in self.open:
            if len(self._keys) > 2 * (len(self.open) + REMEMBERED):
                closed = [number for number in self._keys if number not in self.open]
                self._keys = {number: self._keys[number] for number in (*closed[-REMEMBERED:], *self.open)}
            self._keys[entry.number] = entry.key
            self.open[entry.number] = work = self.work_of(entry, entry.opened_at - self._earlier_s)
            self._heed(entry.number)
            self._added(work)
