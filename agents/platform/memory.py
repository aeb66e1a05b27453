"""The transport of a simulation: serialised messages, delivered through the event loop."""

import asyncio
import itertools
from collections.abc import Callable

from agents.platform.transport import Envelope, Link


class MemoryTransport:
    """Like an XMPP server, it drops without a word what is sent to an agent that is not connected."""

    def __init__(self) -> None:
        self.mailboxes: dict[str, Callable[[Envelope], None]] = {}
        self._tokens = itertools.count(1)
        self._loop = asyncio.get_running_loop()

    def address(self, name: str) -> str:
        return f"{name}@plant"

    def unique_token(self) -> str:
        return str(next(self._tokens))

    async def connect(self, name: str, deliver: Callable[[Envelope], None], reconnected: Callable[[], None]) -> Link:
        self.mailboxes[self.address(name)] = deliver
        return _MemoryLink(self, self.address(name))

    def carry(self, envelope: Envelope) -> None:
        self._loop.call_soon(self.deliver, envelope)

    def deliver(self, envelope: Envelope) -> None:
        if mailbox := self.mailboxes.get(envelope.to):
            mailbox(envelope)


class _MemoryLink:
    def __init__(self, transport: MemoryTransport, address: str) -> None:
        self._transport = transport
        self._address = address

    def send(self, envelope: Envelope) -> None:
        self._transport.carry(envelope)

    async def close(self) -> None:
        self._transport.mailboxes.pop(self._address, None)
