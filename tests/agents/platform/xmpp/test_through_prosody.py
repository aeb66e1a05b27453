import asyncio

import pytest

from agents.platform.transport import Envelope
from agents.platform.xmpp import XmppTransport
from tests.support.outsider import outsider
from tests.support.prosody import Prosody
from tests.support.xmpp_peer import PATIENCE_S, connected


async def test_an_aioxmpp_client_asks_and_is_answered() -> None:
    with Prosody(["sda", "guest"]) as prosody:
        async with connected(XmppTransport(prosody.details), "sda") as sda, outsider(prosody.details, "guest") as guest:
            asking = asyncio.create_task(guest.ask(sda.address, {"performative": "query-ref"}, '{"q": "<ü>"}'))
            question = await sda.receive()
            assert (question.sender, question.body) == (guest.address, '{"q": "<ü>"}')
            assert question.fields["performative"] == "query-ref"

            fields = {"performative": "inform", "in-reply-to": question.fields["reply-with"]}
            sda.send(question.sender, "[]", fields)
            assert await asking == Envelope(guest.address, sda.address, fields, "[]")

            await guest.send(sda.address, {}, "just chatting")
            assert await sda.receive() == Envelope(sda.address, guest.address, {}, "just chatting")


async def test_connecting_waits_for_the_server_and_says_so_once(caplog: pytest.LogCaptureFixture) -> None:
    names = ["sda", "wkra", "ppa"]
    with Prosody(names) as prosody:
        prosody.stop()
        transport = XmppTransport(prosody.details)
        before = asyncio.all_tasks()
        waiting = [asyncio.create_task(transport.connect(name, lambda _: None, lambda: None)) for name in names]
        async with asyncio.timeout(PATIENCE_S):
            while not caplog.records:
                await asyncio.sleep(0.01)
            waiting.pop().cancel()
            await asyncio.to_thread(prosody.start)
            for link in await asyncio.gather(*waiting):
                await link.close()
        assert asyncio.all_tasks() == before
        (message,) = caplog.messages
        assert f"127.0.0.1:{prosody.details.port}" in message
