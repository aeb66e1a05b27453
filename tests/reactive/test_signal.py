import asyncio

from reactive.signal import Signal
from tests.support.virtual import virtual


@virtual
async def test_a_waiter_wakes_when_its_condition_holds_or_its_time_is_up():
    loop, signal, items = asyncio.get_running_loop(), Signal(), []
    for at in (1, 2):
        loop.call_at(at, lambda: (items.append(0), signal.fire()))
    assert await signal.within(10, lambda: len(items) == 2)
    assert loop.time() == 2
    assert not await signal.within(10, lambda: len(items) == 3)
    assert loop.time() == 12


@virtual
async def test_of_two_waiters_for_one_thing_only_one_gets_it():
    signal, items = Signal(), []

    async def take():
        await signal.until(lambda: items)
        return items.pop()

    first, second = asyncio.create_task(take()), asyncio.create_task(take())
    await asyncio.sleep(1)
    items.append("panel")
    signal.fire()
    await asyncio.sleep(1)
    assert (first.result(), second.done()) == ("panel", False)
