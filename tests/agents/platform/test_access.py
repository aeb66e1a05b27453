import asyncio

import pytest

from agents.management.directory import DirectoryAgent
from agents.platform.access import Access
from agents.platform.acl import Refused
from agents.platform.agent import Agent, Platform
from agents.platform.memory import MemoryTransport
from agents.platform.services import Register, Search
from agents.platform.supervisor import Supervisor
from reactive.clock import Clock

REGISTER = Register(incarnation="1", version=1, services=("planning",))


@pytest.fixture
async def agents():
    transport = MemoryTransport()
    address = transport.address
    access = Access(frozenset({address("directory"), address("operator")}), frozenset({address("reader")}))
    outside = Platform(transport, Clock())
    plant = Supervisor(
        {"directory": lambda: DirectoryAgent(Platform(transport, Clock(), access=access))}
        | {name: lambda name=name: Agent(name, outside) for name in ("operator", "reader", "stranger")}
    )
    await plant.start()
    yield plant.agents
    await plant.stop()


async def test_a_reader_may_query_and_subscribe_but_only_an_operator_acts(agents):
    directory, listings = agents["directory"].address, asyncio.Queue()
    with pytest.raises(Refused, match="only query and subscribe"):
        await agents["reader"].ask(directory, REGISTER)
    assert (await agents["reader"].ask(directory, Search(service="planning"))).entries == ()
    agents["reader"].subscribe(directory, Search(service="planning"), listings.put_nowait)
    async with asyncio.timeout(10):
        await listings.get()
        await agents["operator"].ask(directory, REGISTER)
        assert [entry.name for entry in (await listings.get()).entries] == ["operator"]


@pytest.mark.parametrize("question", [REGISTER, Search()])
async def test_anyone_else_is_refused(agents, question):
    with pytest.raises(Refused, match="neither an operator nor a reader"):
        await agents["stranger"].ask(agents["directory"].address, question)
