"""Collects what the agents sent. They are asked only while somebody looks."""

import asyncio
import collections
import contextlib
from collections.abc import Iterable

from agents.platform.acl import ConversationError
from agents.platform.agent import Agent
from agents.platform.services import Entry
from agents.platform.trace import Message, Sniff

FRESH_S, ANSWER_S = 1.0, 1.5
KEPT = 10_000
_OPERATORS_ORDERS = "operate", "fault", "repair", "acknowledge", "order", "refit", "refill-now", "set-rate", "job"


class Sniffer:
    def __init__(self, agent: Agent) -> None:
        self._agent = agent
        self._messages = {is_routine: collections.deque[Message](maxlen=KEPT) for is_routine in (False, True)}
        self._cursors: dict[str, tuple[str, int]] = {}  # by agent: its incarnation and its last message
        self._asking = asyncio.Lock()
        self._asked_at = -FRESH_S

    async def refresh(self, entries: Iterable[Entry]) -> None:
        async with self._asking:
            if self._agent.loop.time() - self._asked_at >= FRESH_S:
                await asyncio.gather(*map(self._ask, entries))
                self._asked_at = self._agent.loop.time()

    def find(self, agent: str, workpiece: int | None, routine_too: bool, limit: int) -> list[Message]:
        found = [*self._messages[False], *(self._messages[True] if routine_too else ())]
        if workpiece is not None:  # a reply seldom names the workpiece, but its conversation does
            about = {each.conversation for each in found if each.workpiece == workpiece and not each.is_routine}
            found = [each for each in found if each.workpiece == workpiece or each.conversation in about]
        if agent:
            found = [each for each in found if agent in (each.sender, each.receiver)]
        return sorted(found, key=lambda message: message.at)[-limit:]

    async def _ask(self, entry: Entry) -> None:
        incarnation, after = self._cursors.get(entry.name, ("", 0))
        with contextlib.suppress(ConversationError, TimeoutError):
            async with asyncio.timeout(ANSWER_S):
                question = Sniff(after=after if incarnation == entry.incarnation else 0)
                traffic = await self._agent.ask(entry.address, question)
            self._cursors[entry.name] = entry.incarnation, traffic.last
            for message in traffic.messages:
                is_routine = message.is_routine or self._is_our_own_reading(message)
                self._messages[is_routine].append(message)

    def _is_our_own_reading(self, message: Message) -> bool:
        is_ours = self._agent.name in (message.sender, message.receiver)
        return is_ours and not message.ontology.endswith(_OPERATORS_ORDERS)
