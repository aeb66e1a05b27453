"""A few agents on a network that a test can watch and disturb."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable

from agents.management.directory import DirectoryAgent
from agents.platform.agent import Agent, Platform
from agents.platform.memory import MemoryTransport
from agents.platform.settings import Timing
from agents.platform.transport import Envelope, Link, Transport
from reactive.clock import Clock
from tests.support.xmpp_peer import Peer, connected


class Tap:
    """Wraps a transport. It notes every message, and keeps back those for which `lose` holds."""

    def __init__(self, transport: Transport) -> None:
        self.address, self.unique_token = transport.address, transport.unique_token
        self.sent: list[Envelope] = []
        self.lost: list[Envelope] = []
        self.lose: Callable[[Envelope], bool] = lambda envelope: False
        self._transport = transport

    async def connect(self, name: str, deliver: Callable[[Envelope], None], reconnected: Callable[[], None]) -> Link:
        return _TappedLink(self, await self._transport.connect(name, deliver, reconnected))

    def lose_first(self, performative: str) -> None:
        self.lose = lambda envelope: not self.lost and envelope.fields.get("performative") == performative

    def having(self, performative: str) -> list[Envelope]:
        return [envelope for envelope in self.sent if envelope.fields.get("performative") == performative]


class _TappedLink:
    def __init__(self, tap: Tap, link: Link) -> None:
        self.close = link.close
        self._tap, self._link = tap, link

    def send(self, envelope: Envelope) -> None:
        self._tap.sent.append(envelope)
        if self._tap.lose(envelope):
            self._tap.lost.append(envelope)
        else:
            self._link.send(envelope)


class Bench:
    def __init__(self, stack: contextlib.AsyncExitStack, transport: Transport, timing: Timing) -> None:
        self.tap = Tap(transport)
        self.platform = Platform(self.tap, Clock(), timing)
        self.now = self.platform.clock.now
        self.stack = stack

    async def start(self, agent):
        self.stack.push_async_callback(agent.stop)
        await agent.start()
        return agent

    async def agent(self, name: str, *services: str) -> Agent:
        agent = await self.start(Agent(name, self.platform))
        agent.offer(*services)
        return agent

    async def directory(self) -> DirectoryAgent:
        return await self.start(DirectoryAgent(self.platform))

    async def outsider(self) -> Peer:
        return await self.stack.enter_async_context(connected(self.tap, "outsider"))


@contextlib.asynccontextmanager
async def open_bench(transport: Transport | None = None, timing: Timing | None = None) -> AsyncIterator[Bench]:
    """On a virtual clock, the time limit turns endless retrying into a failure."""
    async with asyncio.timeout(3600 if transport is None else 30), contextlib.AsyncExitStack() as stack:
        yield Bench(stack, transport or MemoryTransport(), timing or Timing())
