"""The far end of a transport in tests: a link with an inbox."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager

from agents.platform.transport import Envelope, Link, Transport

PATIENCE_S = 20


class Peer:
    link: Link

    def __init__(self, address: str) -> None:
        self.address = address
        self.inbox: asyncio.Queue[Envelope] = asyncio.Queue()
        self.reconnected = asyncio.Event()

    def send(self, to: str, body: str, fields: Mapping[str, str] | None = None) -> None:
        self.link.send(Envelope(to, self.address, fields or {}, body))

    async def receive(self) -> Envelope:
        return await asyncio.wait_for(self.inbox.get(), PATIENCE_S)

    async def wait_until_reconnected(self) -> None:
        await asyncio.wait_for(self.reconnected.wait(), PATIENCE_S)
        self.reconnected.clear()


@asynccontextmanager
async def connected(transport: Transport, name: str) -> AsyncIterator[Peer]:
    peer = Peer(transport.address(name))
    async with asyncio.timeout(PATIENCE_S):
        peer.link = await transport.connect(name, peer.inbox.put_nowait, peer.reconnected.set)
    try:
        yield peer
    finally:
        await peer.link.close()
