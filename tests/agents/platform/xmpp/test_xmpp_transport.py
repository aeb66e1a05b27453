"""One suite, against both servers."""

import asyncio
import logging
import os
import random
import signal
import socket
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack
from dataclasses import replace
from pathlib import Path

import pytest
import pytest_asyncio
from spade.message import Message
from spade.xmpp_client import XMPPClient

from agents.platform.transport import Envelope
from agents.platform.xmpp import EmbeddedServer, XmppRefusal, XmppTransport
from agents.platform.xmpp.embedded.certificate import write_certificate
from agents.platform.xmpp.packing import MAX_BODY_BYTES
from tests.support.prosody import Prosody
from tests.support.xmpp_peer import PATIENCE_S, Peer, connected

pytestmark = pytest.mark.asyncio(loop_scope="module")

Server = EmbeddedServer | Prosody
ROBOTS = [f"robot-{number}" for number in range(30)]
FIELDS = {"performative": "request", "conversation-id": "c<1>&"}


@pytest_asyncio.fixture(scope="module", loop_scope="module", params=["embedded", "prosody"])
async def server(request: pytest.FixtureRequest) -> AsyncIterator[Server]:
    names = ["feeder", "turner", "Buffer", *ROBOTS]
    if request.param == "embedded":
        async with EmbeddedServer(names) as embedded:
            yield embedded
    else:
        with Prosody(names) as prosody:
            yield prosody


@pytest.fixture
def transport(server: Server) -> XmppTransport:
    return XmppTransport(server.details)


@pytest_asyncio.fixture(loop_scope="module")
async def feeder(transport: XmppTransport) -> AsyncIterator[Peer]:
    async with connected(transport, "feeder") as peer:
        yield peer


@pytest_asyncio.fixture(loop_scope="module")
async def turner(transport: XmppTransport) -> AsyncIterator[Peer]:
    async with connected(transport, "turner") as peer:
        yield peer


@pytest.mark.parametrize("body", ['{"a": "<&>\\" ü😀"}', "", " \n\t", "a\r\n\0\ufffe", "]]></body>"])
@pytest.mark.parametrize("fields", [FIELDS, {}])
async def test_a_message_arrives_unchanged(feeder: Peer, turner: Peer, body: str, fields: dict[str, str]) -> None:
    feeder.send(turner.address, body, fields)
    assert await turner.receive() == Envelope(turner.address, feeder.address, fields, body)


async def test_a_large_body_keeps_its_place_in_the_order(feeder: Peer, turner: Peer) -> None:
    bodies = ["before", random.Random(0).randbytes(2_500_000).hex(), "after"]
    for body in bodies:
        feeder.send(turner.address, body, FIELDS)
    assert [(await turner.receive()).body == body for body in bodies] == [True] * 3


async def test_undeliverable_mail_is_lost_without_harm(feeder: Peer, transport: XmppTransport) -> None:
    for to in (transport.address("nobody"), 'not an "address"\0', "@", "x" * 300_000):
        feeder.send(to, "lost")
    feeder.send(feeder.address, "x" * (MAX_BODY_BYTES + 1))
    feeder.send(feeder.address, "still here")
    assert (await feeder.receive()).body == "still here"
    assert not feeder.reconnected.is_set()


async def test_thirty_agents_each_get_only_their_own_mail(transport: XmppTransport, feeder: Peer) -> None:
    async with AsyncExitStack() as stack:
        robots = await asyncio.gather(*(stack.enter_async_context(connected(transport, name)) for name in ROBOTS))
        for robot in reversed(robots):  # robot-10 comes before robot-1, whose name begins its own
            feeder.send(robot.address, robot.address)
        assert [(await robot.receive()).body for robot in robots] == [robot.address for robot in robots]


async def test_an_address_is_spelled_as_the_server_stamps_it(transport: XmppTransport, feeder: Peer) -> None:
    async with connected(transport, "Buffer") as buffer:
        buffer.send(feeder.address, "hello")
        assert (await feeder.receive()).sender == transport.address("Buffer")


async def test_a_restarted_agent_gets_new_mail_and_none_from_its_absence(
    transport: XmppTransport, feeder: Peer
) -> None:
    async with connected(transport, "turner") as turner:
        pass
    feeder.send(turner.address, "stale")
    feeder.send(feeder.address, "the server has dealt with it")
    await feeder.receive()
    async with connected(transport, "turner") as turner:
        feeder.send(turner.address, "fresh")
        assert (await turner.receive()).body == "fresh"


async def test_closing_sends_the_last_words_and_leaves_no_task(transport: XmppTransport, feeder: Peer) -> None:
    before = asyncio.all_tasks()
    async with connected(transport, "turner") as turner:
        turner.send(feeder.address, "goodbye")
    assert asyncio.all_tasks() == before
    turner.send(feeder.address, "too late")
    assert (await feeder.receive()).body == "goodbye"


async def test_a_failing_receiver_keeps_its_connection(transport: XmppTransport, feeder: Peer) -> None:
    numbers: asyncio.Queue[int] = asyncio.Queue()
    link = await transport.connect("turner", lambda envelope: numbers.put_nowait(int(envelope.body)), lambda: None)
    for body in ("not a number", "7"):
        feeder.send(transport.address("turner"), body)
    assert await asyncio.wait_for(numbers.get(), PATIENCE_S) == 7
    await link.close()


async def test_spades_own_client_converses_but_cannot_pose_as_another(server: Server, feeder: Peer) -> None:
    details = server.details
    client = XMPPClient(f"turner@{details.domain}", details.password("turner"), True, False)
    client.ca_certs = details.certificate
    client.connect(details.host, details.port)
    await client.wait_until("roster_update", PATIENCE_S)
    try:
        Message(to=feeder.address, sender=f"robot-1@{details.domain}", body="?", metadata=FIELDS).prepare(client).send()
        question = await feeder.receive()
        assert question == Envelope(feeder.address, f"turner@{details.domain}", FIELDS, "?")
        feeder.send(question.sender, "!", {"performative": "inform"})
        answer = Message.from_node(await client.wait_until("message", PATIENCE_S))
        assert (answer.sender.bare, answer.body, answer.get_metadata("performative")) == (feeder.address, "!", "inform")
    finally:
        await client.disconnect()


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ("password", "refused feeder@localhost .*password"),
        ("certificate", "other.pem does not vouch for"),
        ("system store", "the system's store does not vouch for"),
        ("missing file", "cannot read a certificate from .*absent.pem"),
        ("domain", "mill.invalid"),
    ],
)
async def test_a_wrong_setting_is_refused_with_one_message(
    server: Server, mistake: str, message: str, tmp_path: Path, caplog: pytest.LogCaptureFixture
) -> None:
    write_certificate(server.details.domain, tmp_path / "other.pem", tmp_path / "other.key")
    details = {
        "password": replace(server.details, password=lambda _: "wrong"),
        "certificate": replace(server.details, certificate=tmp_path / "other.pem"),
        "system store": replace(server.details, certificate=None),
        "missing file": replace(server.details, certificate=tmp_path / "absent.pem"),
        "domain": replace(server.details, domain="mill.invalid"),
    }[mistake]
    before = asyncio.all_tasks()
    with pytest.raises(XmppRefusal, match=message):
        async with connected(XmppTransport(details), "feeder"):
            pass
    assert asyncio.all_tasks() == before
    assert not caplog.records


async def test_a_server_without_tls_is_never_told_the_password(server: Server) -> None:
    heard: asyncio.Future[bytes] = asyncio.Future()

    async def offer_plain_login(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        await reader.readuntil(b">")
        writer.write(
            b"<s:stream xmlns:s='http://etherx.jabber.org/streams' version='1.0'><s:features>"
            b"<mechanisms xmlns='urn:ietf:params:xml:ns:xmpp-sasl'><mechanism>PLAIN</mechanism></mechanisms>"
            b"</s:features>"
        )
        heard.set_result(await reader.read())
        writer.close()

    listener = socket.create_server(("127.0.0.1", 0))
    async with await asyncio.start_server(offer_plain_login, sock=listener):
        with pytest.raises(XmppRefusal, match="does not offer TLS"):
            async with connected(XmppTransport(replace(server.details, port=listener.getsockname()[1])), "feeder"):
                pass
        assert await heard == b""


async def test_agents_return_after_a_server_restart(server: Server, feeder: Peer, turner: Peer) -> None:
    if isinstance(server, Prosody):
        server.stop()
        server.start()
    else:
        os.kill(server.pid, signal.SIGKILL)
    await feeder.wait_until_reconnected()
    await turner.wait_until_reconnected()
    feeder.send(turner.address, "again")
    assert (await turner.receive()).body == "again"


async def test_a_silent_link_is_replaced(server: Server, caplog: pytest.LogCaptureFixture) -> None:
    async with connected(XmppTransport(server.details, ping_after_s=0.1), "feeder") as feeder:
        os.kill(server.pid, signal.SIGSTOP)
        try:
            async with asyncio.timeout(PATIENCE_S):
                while "does not answer a ping" not in caplog.text:
                    await asyncio.sleep(0.01)
            feeder.send(feeder.address, "lost")
        finally:
            os.kill(server.pid, signal.SIGCONT)
        await feeder.wait_until_reconnected()
        feeder.send(feeder.address, "back")
        assert (await feeder.receive()).body == "back"
    assert [record.levelno for record in caplog.records] == [logging.WARNING]
