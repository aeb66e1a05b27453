import threading
import time

import pytest

from reactive.clock import Clock
from tests.support.virtual import virtual


@virtual
async def test_plant_time_is_scaled_and_offset_loop_time():
    clock, fired = Clock(speed=4, start_s=100), []
    clock.call_at(108, lambda: fired.append((clock.now(), clock.loop.time())))
    clock.call_later(12, lambda: fired.append((clock.now(), clock.loop.time())))
    await clock.sleep(20)
    assert fired == [(108, 2), (112, 3)]
    assert (clock.now(), clock.calendar_s()) == (120, 5)


@virtual
async def test_a_virtual_clock_works_inline_and_stands_still_meanwhile():
    clock = Clock()
    assert await clock.offload(threading.get_ident) == threading.get_ident()
    assert clock.now() == 0


async def test_a_real_clock_works_in_a_thread_and_knows_the_date():
    clock = Clock()
    assert await clock.offload(threading.get_ident) != threading.get_ident()
    assert clock.calendar_s() == pytest.approx(time.time(), abs=60)
