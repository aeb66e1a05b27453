"""An agent's lasting connection: one stream after another."""

import asyncio
import logging
import random
import ssl
from collections.abc import Callable
from xml.etree.ElementTree import Element

from agents.platform.transport import Envelope
from agents.platform.xmpp.outage import OutageLog
from agents.platform.xmpp.server import XmppRefusal, XmppServer
from agents.platform.xmpp.stream import Stream
from agents.platform.xmpp.wire import Decoder, encode

log = logging.getLogger(__name__)

_LOGIN_S = 15.0
_FIRST_RETRY_S = 0.05
_LONGEST_RETRY_S = 1.0
_RETRY_AFTER_REFUSAL_S = 5.0


class XmppLink:
    def __init__(
        self,
        server: XmppServer,
        tls: ssl.SSLContext,
        outages: OutageLog,
        address: str,
        password: str,
        deliver: Callable[[Envelope], None],
    ) -> None:
        self._server = server
        self._tls = tls
        self._outages = outages
        self._address = address
        self._password = password
        self._deliver = deliver
        self._decoder = Decoder(address)
        self._stream: Stream | None = None
        self._keeper: asyncio.Task[None] | None = None
        self._closed = False
        self.is_up = False

    async def open(self, reconnected: Callable[[], None], ping_after_s: float) -> None:
        stream = await self._log_in()
        self._keeper = asyncio.create_task(self._keep(stream, reconnected, ping_after_s), name=f"xmpp {self._address}")

    def send(self, envelope: Envelope) -> None:
        if self._stream is None or self._closed:
            return
        try:
            stanzas = encode(envelope)
        except ValueError as error:
            log.error("%s cannot send a message to %.100s: %s", self._address, envelope.to, error)
            return
        for stanza in stanzas:
            self._stream.write(stanza)

    async def close(self) -> None:
        self._closed, self.is_up = True, False
        if self._keeper is not None:
            self._keeper.cancel()
            await asyncio.wait([self._keeper])
        if self._stream is not None:
            await self._stream.dispose()

    async def _log_in(self) -> Stream:
        pause_s = _FIRST_RETRY_S
        while True:
            try:
                return await self._open_stream()
            except OSError as error:
                self._outages.began(error)
            await asyncio.sleep(pause_s * random.uniform(0.5, 1))  # so that agents do not all return in one instant
            pause_s = min(2 * pause_s, _LONGEST_RETRY_S)

    async def _open_stream(self) -> Stream:
        stream = self._stream = Stream(self._server, self._address, self._password, self._tls, self._receive)
        try:
            async with asyncio.timeout(_LOGIN_S):
                await stream.open()
        except BaseException:
            await stream.dispose()
            raise
        self._outages.ended()
        self.is_up = True
        return stream

    async def _keep(self, stream: Stream, reconnected: Callable[[], None], ping_after_s: float) -> None:
        while True:
            self._outages.began(await stream.watch(ping_after_s))
            self.is_up = False
            await stream.dispose()
            stream = await self._log_in_again()
            try:
                reconnected()
            except Exception:
                log.exception("%s failed while resuming after a lost connection", self._address)

    async def _log_in_again(self) -> Stream:
        # These credentials have worked before, so someone may be in the middle of changing the server's settings.
        reported = False
        while True:
            try:
                return await self._log_in()
            except XmppRefusal as refusal:
                if not reported:
                    log.error("%s; still trying", refusal)
                reported = True
            await asyncio.sleep(_RETRY_AFTER_REFUSAL_S)

    def _receive(self, message: Element) -> None:
        if self._closed:
            return
        try:
            envelope = self._decoder.decode(message)
        except ValueError as error:
            log.warning("%s dropped a message from %s: %.200s", self._address, message.get("from"), error)
            return
        if envelope is not None:
            try:
                self._deliver(envelope)
            except Exception:
                # Left to asyncio, this would cost the agent its connection.
                log.exception("%s failed on a message from %s", self._address, envelope.sender)
