import asyncio

import pytest

from reactive.virtual_loop import VirtualLoop
from tests.support.virtual import run_virtual, virtual


@virtual
async def test_timers_fire_by_time_and_then_in_the_order_set():
    loop, fired = asyncio.get_running_loop(), []
    for name, at in [("late", 3600), ("b", 5), ("a", 5), ("c", 5), ("early", 1)]:
        loop.call_at(at, lambda name=name: fired.append((name, loop.time())))
    loop.call_at(2, fired.append, "cancelled").cancel()
    await asyncio.sleep(4000)
    assert fired == [("early", 1), ("b", 5), ("a", 5), ("c", 5), ("late", 3600)]


@virtual
async def test_a_timer_waits_until_the_instant_has_settled():
    loop, order = asyncio.get_running_loop(), []
    loop.call_later(0, order.append, "timer")
    loop.call_soon(loop.call_soon, loop.call_soon, order.append, "third round")
    await asyncio.sleep(1)
    assert order == ["third round", "timer"]


@virtual
async def test_a_timer_in_the_past_does_not_turn_time_back():
    loop, seen = asyncio.get_running_loop(), []
    await asyncio.sleep(10)
    loop.call_at(3, lambda: seen.append(loop.time()))
    await asyncio.sleep(1)
    assert seen == [10]


def test_a_deadlock_is_an_error():
    with asyncio.Runner(loop_factory=VirtualLoop) as runner, pytest.raises(RuntimeError, match="no timer is set"):
        runner.run(asyncio.Event().wait())


def test_the_test_helper_hides_neither_a_hang_nor_a_failed_callback():
    async def fail_in_a_callback():
        asyncio.get_running_loop().call_soon(lambda: 1 / 0)
        await asyncio.sleep(1)

    with pytest.raises(TimeoutError):
        run_virtual(asyncio.Event().wait)
    with pytest.raises(ZeroDivisionError):
        run_virtual(fail_in_a_callback)
