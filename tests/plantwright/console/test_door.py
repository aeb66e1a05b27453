import contextlib
import socket

import pytest
from aiohttp import web
from aiohttp.test_utils import make_mocked_request

from plantwright.console import door as door_module
from plantwright.console.door import Door


async def status(door, path, **headers):
    async def handler(_):
        return web.Response()

    return (await door.guard(make_mocked_request("GET", path, {"Host": "localhost", **headers}), handler)).status


@pytest.fixture
def open_door(monkeypatch):
    """Believes that it is bound to every address, while nothing listens at all."""

    class Everywhere(socket.socket):
        def getsockname(self):
            return "0.0.0.0", 8080

    monkeypatch.setenv("PLANTWRIGHT_TOKEN", "secret")
    monkeypatch.setattr(door_module, "_listen", lambda host, port: Everywhere())
    with contextlib.closing(Door("0.0.0.0", 8080, ["Mill.example"])) as door:
        yield door


async def test_beyond_loopback_reading_needs_the_token_too(open_door):
    assert [await status(open_door, path) for path in ("/", "/api/plant", "/metrics", "/health")] == [
        401,
        401,
        401,
        200,
    ]
    assert await status(open_door, "/api/plant", Authorization="Bearer secret") == 200


async def test_a_host_must_be_listed(open_door):
    assert await status(open_door, "/health", Host="mill.example:8080", Origin="https://mill.example:8080") == 200
    assert await status(open_door, "/health", Host="other.example") == 403


def test_without_a_port_two_consoles_can_be_open_and_have_tokens_of_their_own(monkeypatch):
    monkeypatch.delenv("PLANTWRIGHT_TOKEN", raising=False)
    with contextlib.closing(Door("127.0.0.1", None)) as first, contextlib.closing(Door("127.0.0.1", None)) as second:
        assert first.port != second.port
        assert first.address.partition("=")[2] != second.address.partition("=")[2]
