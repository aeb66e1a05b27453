import asyncio
import os
import signal
import socket
import ssl
import subprocess
import sys
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
import pytest_asyncio

from agents.platform.xmpp import EmbeddedServer, XmppRefusal, XmppTransport
from tests.support.xmpp_peer import PATIENCE_S, connected

pytestmark = pytest.mark.asyncio(loop_scope="module")

OPENING = b"<stream:stream xmlns='jabber:client' xmlns:stream='http://etherx.jabber.org/streams' version='1.0'>"
PARENT = """
import asyncio, sys
from agents.platform.xmpp import EmbeddedServer

async def main():
    async with EmbeddedServer() as server:
        print(server.details.port, server.details.certificate.parent, flush=True)
        sys.stdin.read()

asyncio.run(main())
"""


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def server() -> AsyncIterator[EmbeddedServer]:
    async with EmbeddedServer().spawn() as running:
        yield running


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


async def test_it_counts_what_it_routes_across_a_crash(server: EmbeddedServer) -> None:
    before = await server.routed()
    async with connected(XmppTransport(server.details), "sda") as sda:
        for to in ("absent@localhost", "sda@elsewhere.invalid", "sd@localhost", sda.address):
            sda.send(to, to)
        assert (await sda.receive()).body == sda.address
        crashed = server.pid
        os.kill(crashed, signal.SIGKILL)
        await sda.wait_until_reconnected()
        sda.send(sda.address, "again")
        await sda.receive()
    assert server.pid != crashed
    assert await server.routed() == before + 2


async def test_it_sits_out_the_signals_meant_for_its_parent(server: EmbeddedServer) -> None:
    pid = server.pid
    assert os.getpgid(pid) == os.getpgid(0)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        os.kill(pid, number)
    async with connected(XmppTransport(server.details), "sda"):
        assert server.pid == pid


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
async def test_it_has_one_loopback_port_and_no_children(server: EmbeddedServer) -> None:
    process = Path(f"/proc/{server.pid}")
    opened = set()
    for descriptor in (process / "fd").iterdir():
        with suppress(FileNotFoundError):
            opened.add(str(descriptor.readlink()))
    tables = [table for name in ("tcp", "tcp6") if (table := process / "net" / name).exists()]
    rows = [line.split() for table in tables for line in table.read_text().splitlines()[1:]]
    listening = [row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in opened]
    assert listening == [f"0100007F:{server.details.port:04X}"]
    assert not any(children.read_text() for children in process.glob("task/*/children"))


async def test_nobody_can_register(server: EmbeddedServer) -> None:
    reader, writer = await asyncio.open_connection(server.details.host, server.details.port)
    async with asyncio.timeout(PATIENCE_S):
        writer.write(OPENING + b"<starttls xmlns='urn:ietf:params:xml:ns:xmpp-tls'/>")
        await reader.readuntil(b"proceed")
        await reader.readuntil(b">")
        await writer.start_tls(
            ssl.create_default_context(cafile=server.details.certificate), server_hostname="localhost"
        )
        writer.write(
            OPENING + b"<iq type='set' id='1'><query xmlns='jabber:iq:register'>"
            b"<username>guest</username><password>mine</password></query></iq>"
        )
        assert b"not-authorized" in await reader.read()
    writer.close()
    with pytest.raises(XmppRefusal):
        async with connected(XmppTransport(replace(server.details, password=lambda _: "mine")), "guest"):
            pass


@pytest.mark.parametrize(
    "data",
    [b"GET / HTTP/1.1\r\n\r\n", b"<!DOCTYPE a []>", OPENING + b"<a>" * 100, OPENING + b"<a>" + b"x" * (2 << 20)],
    ids=["http", "doctype", "deep", "endless"],
)
async def test_bad_input_costs_only_that_connection(server: EmbeddedServer, data: bytes) -> None:
    async with connected(XmppTransport(server.details), "sda") as sda:
        reader, writer = await asyncio.open_connection(server.details.host, server.details.port)
        writer.write(data)
        with suppress(ConnectionError):
            await asyncio.wait_for(reader.read(), PATIENCE_S)
        writer.close()
        sda.send(sda.address, "fine")
        assert (await sda.receive()).body == "fine"


async def test_a_second_server_shares_nothing_and_leaves_nothing(server: EmbeddedServer) -> None:
    async with EmbeddedServer(["sda"]) as second, connected(XmppTransport(second.details), "sda"):
        pid, certificate = second.pid, second.details.certificate
        assert certificate is not None
        assert certificate.parent.stat().st_mode & 0o077 == 0
        assert second.details.port != server.details.port
        assert second.details.password("sda") != server.details.password("sda")
    assert not certificate.parent.exists()
    assert not is_listening(second.details.port)
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


async def test_it_tidies_up_after_a_killed_parent(tmp_path: Path) -> None:
    pipe = subprocess.PIPE
    with subprocess.Popen(
        [sys.executable, "-c", PARENT], stdin=pipe, stdout=pipe, stderr=pipe, cwd=tmp_path, text=True
    ) as parent:
        assert parent.stdout is not None
        port, folder = parent.stdout.readline().strip().split(maxsplit=1)
        assert is_listening(int(port))
        parent.kill()
        assert parent.communicate() == ("", "")
    async with asyncio.timeout(PATIENCE_S):
        while Path(folder).exists() or is_listening(int(port)):
            await asyncio.sleep(0.01)
    assert not list(tmp_path.iterdir())


async def test_a_name_that_cannot_be_an_address_is_refused() -> None:
    with pytest.raises(ValueError, match="'robot 1' cannot name an XMPP account"):
        EmbeddedServer(["robot 1"])
