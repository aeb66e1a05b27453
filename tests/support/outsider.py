"""A client that shares no XMPP code with the agents: aioxmpp, writing and reading SPADE's format by itself."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import Any

import aioxmpp
import aioxmpp.connector
import aioxmpp.dispatcher
import aioxmpp.forms
from cryptography import x509

from agents.platform.transport import Envelope
from agents.platform.xmpp import XmppServer

_FORM_TITLE = "spade:x:metadata"


class Outsider:
    """Reads plain bodies only, which is all of them up to 16 KiB."""

    def __init__(self, client: Any) -> None:
        self.address = str(client.local_jid.bare())
        self._client = client
        self._inbox: asyncio.Queue[Envelope] = asyncio.Queue()
        dispatcher = client.summon(aioxmpp.dispatcher.SimpleMessageDispatcher)
        dispatcher.register_callback(aioxmpp.MessageType.CHAT, None, self._collect)

    async def send(self, to: str, fields: Mapping[str, str], body: str) -> None:
        message = aioxmpp.Message(to=aioxmpp.JID.fromstr(to), type_=aioxmpp.MessageType.CHAT)
        message.body[None] = body
        if fields:
            form = aioxmpp.forms.Data(type_=aioxmpp.forms.DataType.FORM)
            form.title = _FORM_TITLE
            form.fields.extend(aioxmpp.forms.Field(var=name, values=[value]) for name, value in fields.items())
            message.xep0004_data.append(form)
        await self._client.send(message)

    async def receive(self, timeout_s: float = 10) -> Envelope:
        return await asyncio.wait_for(self._inbox.get(), timeout_s)

    async def ask(self, to: str, fields: Mapping[str, str], body: str, timeout_s: float = 10) -> Envelope:
        """Sends, and returns the first message that is `in-reply-to` it. Others that come before it are discarded."""
        token = secrets.token_hex(6)
        fields = {"conversation-id": token, "reply-with": token, **fields}
        await self.send(to, fields, body)
        async with asyncio.timeout(timeout_s):
            while True:
                reply = await self._inbox.get()
                if reply.fields.get("in-reply-to") == fields["reply-with"]:
                    return reply

    def _collect(self, message: Any) -> None:
        fields = {
            field.var: "".join(field.values)
            for form in message.xep0004_data
            if form.title == _FORM_TITLE
            for field in form.fields
        }
        body = message.body.any() if message.body else ""
        self._inbox.put_nowait(Envelope(self.address, str(message.from_.bare()), fields, body))


class _PinnedCertificate(aioxmpp.security_layer.CertificateVerifier):  # type: ignore[misc]
    """aioxmpp's own verifier calls functions that pyOpenSSL has removed."""

    def __init__(self, expected: x509.Certificate) -> None:
        self._expected = expected

    def verify_callback(self, _connection: object, presented: Any, *_: int) -> bool:
        return bool(presented.to_cryptography() == self._expected)

    async def post_handshake(self, _transport: object) -> None:
        """The handshake has already failed if the certificate was another."""


@asynccontextmanager
async def outsider(server: XmppServer, name: str) -> AsyncIterator[Outsider]:
    """Logs in to the account `name`, and is available for messages to its bare address."""
    assert server.certificate is not None, "the outsider trusts only the server's own certificate"
    certificate = x509.load_pem_x509_certificate(server.certificate.read_bytes())
    security = aioxmpp.make_security_layer(server.password(name))
    client = aioxmpp.Client(
        aioxmpp.JID.fromstr(f"{name}@{server.domain}"),
        security._replace(certificate_verifier_factory=lambda: _PinnedCertificate(certificate)),
        override_peer=[(server.host, server.port, aioxmpp.connector.STARTTLSConnector())],
        max_initial_attempts=1,
    )
    guest = Outsider(client)
    async with client.connected():
        await client.send(aioxmpp.Presence())
        await aioxmpp.ping.ping(client, aioxmpp.JID.fromstr(server.domain))  # answered after the presence is in effect
        yield guest
