"""Asks the machines which panels they hold, and finds where the records say otherwise."""

import asyncio
import collections
import contextlib
import enum
from collections.abc import Awaitable, Callable, Collection
from typing import NamedTuple

from agents.management.knowledge.errors import Unavailable
from agents.management.ontology.backlog import AboutBacklog
from agents.management.ontology.machines import MACHINE
from agents.mill.messages import AboutHoldings, Holdings
from agents.platform.acl import ConversationError
from agents.platform.agent import Agent
from reactive.mill.layout import Layout, Role
from reactive.signal import Signal

EVERY_S = 30.0
CONFIRMATIONS = 3  # the machines answer at different moments, so one count may miss a panel or see it twice
PATIENCE = 5  # reply times for which the first panel waits until every machine has been heard
_EPOCH_S = 1_735_689_600  # 2025


class Mismatch(enum.Enum):
    MISSING = enum.auto()  # on record, in no machine
    UNKNOWN = enum.auto()  # in a machine, not on record
    TWICE = enum.auto()


class Finding(NamedTuple):
    mismatch: Mismatch
    serial: int
    stations: tuple[str, ...] = ()  # that hold it; of a missing one, those that it was the last to leave


class Census:
    """Counts at the start, whenever a machine's agent comes or goes, and every `EVERY_S`."""

    def __init__(
        self,
        agent: Agent,
        layout: Layout,
        on_record: Callable[[], Collection[int]],
        settle: Callable[[Finding], Awaitable[None]],
    ) -> None:
        self.is_supplied = False  # whether the inbound storage has a panel
        self._agent, self._on_record, self._settle = agent, on_record, settle
        self._stations, self._unrecorded = layout.stations().keys(), layout.before_the_record()
        self._listed: dict[str, str] = {}  # addresses
        self._highest = 0
        self._unheard = set(self._stations)
        self._has_waited = False
        self._suspicions: dict[Finding, int] = {}
        self._is_due = False
        self._news = Signal()

    def start(self) -> None:
        self._agent.watch(
            MACHINE, lambda entries: self._note_listed({each.name: each.address for each in entries.values()})
        )
        self._agent.repeat(self._count)

    def count_soon(self) -> None:
        self._is_due = True
        self._news.fire()

    async def highest_serial(self, last_fetched: int, last_stored: int) -> int:
        """No machine knows a higher one."""
        await self._news.within(PATIENCE * self._agent.timing.reply_s, lambda: self._has_waited or not self._unheard)
        self._has_waited = True
        highest = max(self._highest, last_stored, last_fetched)
        if not self._unheard or 0 < last_fetched == highest:  # every panel has come through the inbound storage
            return highest
        # Nobody knows what the silent machines hold. No mill takes in a panel a second, so the calendar is ahead.
        return max(highest, int(self._agent.clock.calendar_s()) - _EPOCH_S)

    async def may_hold(self, name: str, serial: int) -> bool:
        holdings = await self._ask(name, self._listed[name]) if name in self._listed else None
        return holdings is None or serial in holdings.panels

    def _note_listed(self, listed: dict[str, str]) -> None:
        if listed != self._listed:
            self._listed = listed
            self.count_soon()

    async def _count(self) -> None:
        self._is_due, before = False, set(self._on_record())
        names = [name for name in self._stations if name in self._listed]
        answers = await asyncio.gather(*(self._ask(name, self._listed[name]) for name in names))
        heard = {name: answer for name, answer in zip(names, answers, strict=True) if answer}
        self.is_supplied = any(each.waiting for each in heard.values())
        self._agent.changed(AboutBacklog)
        found = self._compare(heard, before)
        self._suspicions = {finding: self._suspicions.get(finding, 0) + 1 for finding in found}
        for finding, times in self._suspicions.items():
            if times == CONFIRMATIONS:
                self._suspicions[finding] -= 1
                with contextlib.suppress(Unavailable):
                    await self._settle(finding)
                    self._suspicions[finding] += 1
        await self._rest()

    async def _rest(self) -> None:
        reply_s = self._agent.timing.reply_s
        if any(times < CONFIRMATIONS for times in self._suspicions.values()):
            await asyncio.sleep(reply_s)
        else:
            await self._news.within(
                reply_s if self._unheard and not self._has_waited else EVERY_S, lambda: self._is_due
            )

    async def _ask(self, name: str, address: str) -> Holdings | None:
        try:
            holdings = await self._agent.ask(address, AboutHoldings())
        except ConversationError:
            return None
        self._highest = max(self._highest, *holdings.panels, holdings.expected, holdings.last_panel)
        self._unheard.discard(name)
        self._news.fire()
        return holdings

    def _compare(self, heard: dict[str, Holdings], before: set[int]) -> list[Finding]:
        places = collections.defaultdict(list)
        for name, each in heard.items():
            for serial in each.panels:
                places[serial].append(name)
        after, found = set(self._on_record()), []
        for serial, names in places.items():
            if len(names) > 1:
                found.append(Finding(Mismatch.TWICE, serial, tuple(names)))
            elif serial not in before | after and names[0] not in self._unrecorded:
                found.append(Finding(Mismatch.UNKNOWN, serial, tuple(names)))
        if heard.keys() == self._stations:
            on_their_way = {each.expected for each in heard.values()}
            for serial in sorted((before & after) - places.keys() - on_their_way):
                left = tuple(name for name, each in heard.items() if each.last_panel == serial)
                if Role.OUTBOUND not in left:  # whose agent books it
                    found.append(Finding(Mismatch.MISSING, serial, left))
        return found
