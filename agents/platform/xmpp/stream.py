"""One TCP connection to the server, from login to loss.

slixmpp, SPADE's XMPP library, negotiates the session. Messages then bypass its stanza objects and send queue, which
cost several times more than the rest of a message's way.
"""

import asyncio
import ssl
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

from slixmpp import ClientXMPP
from slixmpp.exceptions import XMPPError
from slixmpp.stanza import StreamFeatures

from agents.platform.xmpp.server import XmppRefusal, XmppServer
from agents.platform.xmpp.wire import MESSAGE

_STREAM = "{http://etherx.jabber.org/streams}"
_SASL = "{urn:ietf:params:xml:ns:xmpp-sasl}"
_PING_ID = "are-you-there"
_MAX_UNSENT_BYTES = 64 << 20
_GOODBYE_S = 0.5


class _EagerParser(XMLPullParser):  # type: ignore[type-arg]
    def feed(self, data: Any) -> None:
        super().feed(data)
        # Expat 2.6 sits on a tag that came in two reads until more data follows, which here may be never.
        if hasattr(self, "flush"):
            self.flush()


class Stream(ClientXMPP):
    """Used once. Whatever `open` does, `dispose` must follow."""

    def __init__(
        self, server: XmppServer, address: str, password: str, tls: ssl.SSLContext, receive: Callable[[Element], None]
    ) -> None:
        super().__init__(address, password, ssl_context=tls, loop=asyncio.get_running_loop())
        self._server = server
        self._receive = receive
        self._encrypted = False
        self._heard = False
        self._routable = False
        self._failure: Exception | None = None
        self._settled = asyncio.Event()
        self._ended = asyncio.Event()
        self._tasks: set[asyncio.Task[Any]] = set()
        self.add_event_handler("session_start", self._announce)
        self.add_event_handler("no_auth", lambda _: self._refuse("offers no way to log in with a password"))

    async def open(self) -> None:
        """Returns once the server routes to us. Raises XmppRefusal, or OSError if another try may succeed."""
        self.init_plugins()  # type: ignore[no-untyped-call]
        self._tasks.add(asyncio.create_task(self.run_filters()))
        # Not slixmpp's connect(), which retries on a schedule of its own. asyncio sets TCP_NODELAY.
        await self.loop.create_connection(lambda: self, self._server.host, self._server.port)
        await self._settled.wait()
        if self._failure:
            raise self._failure

    def write(self, stanza: str) -> None:
        if self.transport is None or self.transport.is_closing() or not self.sessionstarted:
            return
        if self.transport.get_write_buffer_size() > _MAX_UNSENT_BYTES:
            self._end(ConnectionError("it has stopped reading"))
        else:
            self.transport.write(stanza.encode())

    async def watch(self, patience_s: float) -> Exception:
        """Returns why the stream ended. A server silent for `patience_s` is pinged, and has as long to answer."""
        pinged = False
        while self._failure is None:
            self._heard = False
            await self._wait_for_end(patience_s)
            if self._heard:
                pinged = False
            elif pinged:
                self._end(TimeoutError("it does not answer a ping"))
            else:
                self._ping()
                pinged = True
        return self._failure

    async def dispose(self) -> None:
        try:
            if self._routable and self._failure is None:
                # The server ends its side only after routing all that we sent before this.
                self.write(self.stream_footer)
                self.sessionstarted = False
                await self._wait_for_end(_GOODBYE_S)
        finally:
            self._end(ConnectionError("closed"))
            for name in list(self.scheduled_events):
                self.cancel_schedule(name)
            await asyncio.sleep(0)  # a negotiation step that slixmpp has only just scheduled gets to see the end
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _wait_for_end(self, limit_s: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(limit_s):
                await self._ended.wait()

    def _announce(self, _: object) -> None:
        # Servers handle a client's stanzas in order, so the ping's answer proves that the presence has taken effect.
        self.write("<presence/>")
        self._ping()

    def _ping(self) -> None:
        self.write(f'<iq type="get" id="{_PING_ID}" to="{self.default_domain}"><ping xmlns="urn:xmpp:ping"/></iq>')

    def _refuse(self, reason: str) -> None:
        self._end(XmppRefusal(f"{self._server} {reason}"))

    def _end(self, failure: Exception) -> None:
        self._failure = self._failure or failure
        self._settled.set()
        self._ended.set()
        if self.transport is not None:
            self.transport.abort()
            self.transport = None

    def _enlist_current_task(self) -> None:
        if task := asyncio.current_task():
            self._tasks.add(task)

    def _handle_failure(self, element: Element) -> None:
        condition = element[0].tag.rpartition("}")[2] if len(element) else "no reason given"
        if condition == "host-unknown":
            self._refuse(f"does not serve the domain {self.default_domain}")
        elif element.tag == f"{_SASL}failure" and condition != "temporary-auth-failure":
            self._refuse(f"refused {self.requested_jid} ({condition}): check that the account exists, and its password")
        else:
            self._end(ConnectionError(f"it ended the stream ({condition})"))

    # What follows overrides slixmpp.

    def init_parser(self) -> None:
        super().init_parser()
        self.parser = _EagerParser(("start", "end"))

    def data_received(self, data: bytes) -> None:
        self._heard = True
        if self._failure is None:
            super().data_received(data)

    def _spawn_event(self, xml: Element) -> None:
        if self._failure is not None or xml.tag == "{jabber:client}presence":
            return
        if xml.tag == MESSAGE:
            if self._encrypted:
                self._receive(xml)
        elif xml.get("id") == _PING_ID and xml.get("type") in ("result", "error") and self.sessionstarted:
            self._routable = True
            self._settled.set()
        elif xml.tag in (f"{_STREAM}error", f"{_SASL}failure"):
            self._handle_failure(xml)
        else:
            super()._spawn_event(xml)

    async def _handle_stream_features(self, features: StreamFeatures) -> bool | None:
        if not self._encrypted and "starttls" not in features["features"]:
            self._refuse("does not offer TLS")
        if self._failure is not None:
            return None
        self._enlist_current_task()
        if any(mechanism.text == "PLAIN" for mechanism in features.xml.iter(f"{_SASL}mechanism")):
            # The server has proved who it is, and slixmpp's SCRAM is pure Python that would stall the event loop.
            self.plugin["feature_mechanisms"].use_mech = "PLAIN"  # type: ignore[typeddict-item]
        try:
            return await super()._handle_stream_features(features)
        except XMPPError as error:
            self._end(ConnectionError(f"it would not start a session ({error.condition})"))
            return None

    async def start_tls(self) -> bool:
        if self.transport is None:
            return False
        self._enlist_current_task()
        try:
            secured = await self.loop.start_tls(
                self.transport, self, self.ssl_context, server_hostname=self.default_domain
            )
        except ssl.SSLCertVerificationError as error:
            trusted = self._server.certificate or "the system's store"
            # This replaces the plain loss of the connection, which asyncio may have reported first.
            self._failure = None
            self._refuse(
                f"has a certificate that {trusted} does not vouch for as {self.default_domain}: {error.verify_message}"
            )
        except OSError as error:
            self._end(error)
        else:
            if secured is not None and self._failure is None:
                self._encrypted = True
                self.transport = secured
                self.socket = secured.get_extra_info("ssl_object")
                self.init_parser()
                self.send_raw(self.stream_header)
        return self._encrypted

    def send_raw(self, data: str | bytes) -> None:
        if self.transport is not None:
            super().send_raw(data)

    def abort(self) -> None:
        self._end(ConnectionError("it closed the connection"))

    def disconnect(self, *_: Any, **__: Any) -> asyncio.Future[None]:
        self._end(ConnectionError("what it sent is not valid XMPP"))
        done = self.loop.create_future()
        done.set_result(None)
        return done

    def connection_lost(self, exception: BaseException | None) -> None:
        self.transport = None
        self._end(ConnectionError(str(exception or "it closed the connection")))
