import asyncio

import pytest

from agents.platform.acl import Refused
from agents.platform.services import Locate, Register, Search
from tests.support.bench import open_bench
from tests.support.virtual import virtual


async def names(agent, **wanted):
    await asyncio.sleep(0.1)
    return [entry.name for entry in (await agent.ask("directory@plant", Search(**wanted))).entries]


@virtual
async def test_search_by_service_and_name():
    async with open_bench() as bench:
        await bench.directory()
        await bench.agent("saw", "cutting", "machine")
        drill = await bench.agent("drill", "machine")
        assert await names(drill) == ["directory", "drill", "saw"]
        assert await names(drill, service="machine") == ["drill", "saw"]
        assert await names(drill, service="machine", name="saw") == ["saw"]
        assert await names(drill, service="cutting", name="drill") == []


@virtual
async def test_an_entry_lasts_while_it_is_renewed_and_one_lease_longer():
    async with open_bench() as bench:
        directory, saw = await bench.directory(), await bench.agent("saw", "cutting")
        await asyncio.sleep(201)
        await saw.stop()
        await asyncio.sleep(58)
        assert await names(directory, service="cutting") == ["saw"]
        await asyncio.sleep(1)
        assert await names(directory, service="cutting") == []


@virtual
async def test_a_withdrawal_counts_at_once_and_a_late_registration_cannot_undo_it():
    async with open_bench() as bench:
        directory, saw = await bench.directory(), await bench.agent("saw", "cutting")
        assert await names(saw, name="saw") == ["saw"]
        saw.offer()
        assert await names(saw, name="saw") == []
        await saw.ask(directory.address, Register(incarnation=saw.incarnation, version=1, services=("cutting",)))
        assert await names(saw, name="saw") == []


@virtual
async def test_locate_waits_one_lease_for_a_provider():
    async with open_bench() as bench:
        directory, saw = await bench.directory(), await bench.agent("saw")
        saw.loop.call_later(40, saw.offer, "cutting")
        assert (await saw.ask(directory.address, Locate(service="cutting"))).address == saw.address
        with pytest.raises(Refused, match="nobody offers gluing"):
            await saw.ask(directory.address, Locate(service="gluing"))
        assert bench.now() == 100


@virtual
async def test_a_watcher_sees_providers_come_and_go():
    async with open_bench() as bench:
        await bench.directory()
        saw, seen = await bench.agent("saw"), []
        saw.watch("cutting", lambda entries: seen.append(list(entries)))
        for services in (), ("cutting",), ("resting",):
            saw.offer(*services)
            await asyncio.sleep(1)
        assert seen == [[], ["saw"], []]


@virtual
async def test_a_restarted_directory_fills_again_and_watchers_lose_only_the_dead():
    async with open_bench() as bench:
        directory, client, seen = await bench.directory(), await bench.agent("client"), []
        client.watch("machine", lambda entries: seen.append(sorted(entries)))
        await asyncio.sleep(10)  # so that the watcher finds the new directory still empty
        await bench.agent("saw", "machine")
        drill = await bench.agent("drill", "machine")
        await asyncio.sleep(45)
        await drill.stop()
        await directory.stop()
        await bench.directory()
        seen.clear()
        assert not (await client.ask(directory.address, Search())).complete
        await asyncio.sleep(31)
        assert (await client.ask(directory.address, Search())).complete
        assert (seen[0], seen[-1]) == (["drill", "saw"], ["saw"])
        assert all("saw" in listed for listed in seen)
