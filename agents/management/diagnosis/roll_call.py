"""Finds the needed agents that are away. It asks at their own addresses, since the directory may be among them."""

import asyncio
from collections.abc import Callable, Iterable

from agents.management.diagnosis.finding import Case, Finding
from agents.management.ontology.diagnoses import Kind
from agents.platform.acl import ConversationError
from agents.platform.agent import Agent
from agents.platform.services import DIRECTORY, Entry, Search
from agents.platform.settings import Timing
from agents.platform.trace import Sniff

ARE_YOU_THERE = Sniff(after=2**62)  # every agent answers it, and with nothing
SERVER = "xmpp"  # is blamed when an agent cannot even reach itself
_UNLISTED = "The agent runs, but offers no service."
LONGEST_LEASE_S = 60.0  # a longer one must not delay the alarms


def absence_s(timing: Timing) -> float:
    """The wall time without an answer that makes an agent missing. A supervisor's restart takes far less."""
    return max(min(timing.lease_s, LONGEST_LEASE_S) / 2, 2 * timing.reply_s * timing.attempts)


class RollCall:
    def __init__(self, agent: Agent, address_of: Callable[[str], str], changed: Callable[[], None]) -> None:
        self._agent = agent
        self._address_of = address_of
        self._changed = changed
        self._away: dict[str, Finding | None] = {}  # of those about whom there is a verdict
        self._names: set[str] = set()
        self._listed: dict[str, Entry] | None = None

    def start(self, names: Iterable[str]) -> None:
        self._names.update(names)
        for name in sorted(self._names):
            self._agent.submit(self._keep_calling(name))

    def note_directory(self, entries: dict[str, Entry]) -> None:
        self._listed = entries

    def is_cut_off(self) -> bool:
        return bool(self._away.get(self._agent.name))

    def has_news_of(self, name: str) -> bool:
        name = self._agent.name if name == SERVER else name
        return name in self._away or name not in self._names

    def findings(self) -> dict[Case, Finding]:
        if own := self._away.get(self._agent.name):
            done = "Machines finish what they were told. The agents reconnect by themselves."
            return {(SERVER, Kind.LINK): Finding("No message gets through.", own.since, done)}
        return {(name, Kind.MISSING): finding for name, finding in self._away.items() if finding}

    async def is_connected(self) -> bool:
        """Whether a message to the asker itself arrives at the first attempt."""
        try:
            async with asyncio.timeout(self._agent.timing.reply_s):
                return await self._answers(self._agent.name)
        except TimeoutError:
            return False

    async def _answers(self, name: str) -> bool:
        try:
            await self._agent.ask(self._address_of(name), ARE_YOU_THERE)
        except ConversationError:
            return False
        return True

    async def _keep_calling(self, name: str) -> None:
        clock, timing = self._agent.clock, self._agent.timing
        rest_s = min(timing.lease_s, LONGEST_LEASE_S) / 6
        heard_s, away_s = clock.now(), 0.0
        while True:
            asked_at = clock.loop.time()
            trouble = await self._trouble_with(name)
            if trouble is None and away_s and not self._away.get(name):
                await asyncio.sleep(asked_at + timing.reply_s - clock.loop.time())
                continue  # on a bad network, a lost answer must not wipe out what has been seen so far
            if not trouble:
                heard_s, away_s = clock.now(), 0.0
                self._settle(name, None)
                if self._agent.is_sheltered and self._listed and name in self._listed:
                    return
                await asyncio.sleep(rest_s)
                continue
            await asyncio.sleep(asked_at + timing.reply_s - clock.loop.time())
            # Time in which this process was paused says nothing about the other.
            away_s += min(clock.loop.time() - asked_at, timing.reply_s * timing.attempts)
            is_to_blame = name == self._agent.name or trouble == _UNLISTED
            if away_s >= absence_s(timing) and (is_to_blame or await self.is_connected()):
                done = "Whatever needs it waits. Its supervisor restarts it, provided that its process runs."
                self._settle(name, Finding(trouble, heard_s, done))
            elif away_s >= absence_s(timing):
                away_s = 0.0  # it gets its full time once messages get through again

    async def _trouble_with(self, name: str) -> str | None:
        """None if it answers, and the directory does not say whether it is listed."""
        if not await self._answers(name):
            return "The agent does not answer."
        if self._listed is None or name in self._listed or name == self._agent.name:
            return ""
        try:
            listing = await self._agent.ask(self._address_of(DIRECTORY), Search(name=name))
        except ConversationError:
            return None
        return _UNLISTED if listing.complete and not listing.entries else ""

    def _settle(self, name: str, finding: Finding | None) -> None:
        if name not in self._away or self._away[name] != finding:
            self._away[name] = finding
            self._changed()
