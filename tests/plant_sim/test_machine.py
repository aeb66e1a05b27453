import asyncio

import pytest

from reactive.mill.tags import Op
from reactive.tags import START, Result
from tests.plant_sim.rig import WATCHDOG_S, Rig, table
from tests.support.virtual import virtual


@virtual
async def test_a_repeated_write_does_nothing():
    rig = Rig()
    await rig.bring(1, "a.top")
    robot, frame = rig.start("a.top"), rig.frame("a.top", Op.WORK, serial=1, **table((10, 10), total=2))
    for _ in range(10):
        robot.write(frame)
        rig.beat("a.top")
        await asyncio.sleep(1)
    assert (robot.status["done"], robot.status["result"]) == (frame["sequence"], Result.OK)
    assert rig.patches() == [(10, 10)]


@pytest.mark.parametrize("missing", ["serial", "command", "check", "sequence"])
@virtual
async def test_a_half_written_frame_waits_for_its_rest(missing):
    rig = Rig()
    turner, frame = rig.start("a.turner"), rig.frame("a.turner", Op.EXPECT, serial=5)
    before = dict(turner.status)
    turner.write({name: value for name, value in frame.items() if name != missing})
    assert turner.status == before
    turner.write({missing: frame[missing]})
    assert (turner.status["done"], turner.status["expected"]) == (frame["sequence"], 5)


@virtual
async def test_an_earlier_frame_is_ignored():
    rig = Rig()
    turner, old = rig.start("a.turner"), rig.frame("a.turner", Op.EXPECT, serial=5)
    turner.write(old)
    await rig.do("a.turner", Op.EXPECT, serial=6)
    turner.write(old)
    assert turner.status["expected"] == 6


@virtual
async def test_a_busy_machine_accepts_no_second_command():
    rig = Rig()
    await rig.bring(1, "a.turner")
    turner, work = rig.start("a.turner"), rig.frame("a.turner", Op.WORK, serial=1)
    turner.write(work)
    turner.write(rig.frame("a.turner", Op.EXPECT, serial=2))
    assert turner.status["accepted"] == work["sequence"] != turner.status["done"]


@pytest.mark.parametrize(("heartbeat", "enable", "fault"), [(0, 1, 0), (1, 0, 0), (1, 1, 7)])
@virtual
async def test_a_start_needs_a_heartbeat_the_enable_and_no_fault(heartbeat, enable, fault):
    rig = Rig()
    turner = rig.machines["a.turner"]
    turner.set_fault(fault)
    for code in (START, Op.EXPECT):
        turner.write({"heartbeat": heartbeat, "enable": enable, **rig.frame("a.turner", code, serial=1)})
        assert turner.status["result"] == Result.INTERRUPTED
    assert (turner.status["done"], turner.status["running"], turner.status["expected"]) == (2, 0, 0)


@virtual
async def test_the_watchdog_wants_a_changing_heartbeat_and_only_a_start_undoes_its_stop():
    rig = Rig()
    turner = rig.start("a.turner")
    await asyncio.sleep(WATCHDOG_S - 0.1)
    turner.write({"heartbeat": turner.controls["heartbeat"]})
    assert turner.status["running"]
    await asyncio.sleep(0.2)
    assert not turner.status["running"]
    rig.beat("a.turner")
    assert not turner.status["running"]
    assert rig.start("a.turner").status["running"]
