import asyncio

import pytest

from plant_sim.mill.mill import Snapshot
from reactive.mill.layout import Magazine, MagazineLayout
from reactive.mill.tags import Worked
from reactive.tags import Result
from tests.plant_sim import rig as rigs
from tests.plant_sim.rig import ROUTINE, Rig, loaded, settle
from tests.support.virtual import virtual


@pytest.fixture(autouse=True)
def small_magazines(monkeypatch):
    layout = MagazineLayout(**rigs.LAYOUT.model_dump(), magazine=Magazine(max_parts=5, min_parts=1))
    monkeypatch.setattr(rigs, "LAYOUT", layout)


async def starved():
    rig, program, _, _ = await loaded("a.top")
    assert await program.patch(1, ROUTINE) is Result.OK
    return rig, program, rig.machines["a.top"]


@virtual
async def test_a_routine_stops_at_the_last_patch_and_goes_on_after_the_refill():
    rig, program, robot = await starved()
    assert (rig.patches(), program.worked, program.is_starved) == (ROUTINE[:5], Worked.NOT_YET, True)
    robot.refill()
    await settle()
    assert not program.is_starved
    assert await program.patch(1, ROUTINE) is Result.OK
    assert (rig.patches(), program.worked) == (ROUTINE, Worked.DONE)
    assert (robot.status["level"], robot.refills) == (1, 1)


@virtual
async def test_a_magazine_that_is_emptied_by_the_last_patch_starves_nobody():
    rig, program, _, _ = await loaded("a.top")
    assert await program.patch(1, ROUTINE[:5]) is Result.OK
    assert (program.worked, program.is_starved, rig.events("empty")) == (Worked.DONE, False, [])


@virtual
async def test_a_magazine_takes_no_more_than_fits():
    rig, program, _, _ = await loaded("a.top")
    await program.patch(1, ROUTINE[:2])
    rig.machines["a.top"].refill()
    assert [(event["found"], event["parts"]) for event in rig.events("filled")] == [(3, 2)]


@virtual
async def test_short_waits_add_up_and_a_stop_does_not_count():
    _, program, robot = await starved()
    for _ in range(4):
        await asyncio.sleep(0.6)
        robot.set_fault(1)
        await asyncio.sleep(10)
        robot.set_fault(0)
        await program.changed.until(program.is_running)
        await program.patch(1, ROUTINE)
    assert robot.status["starved_s"] == 2


@virtual
async def test_a_resumed_mill_has_the_levels_and_counts_that_it_had():
    rig, _, robot = await starved()
    await asyncio.sleep(7.5)
    robot.refill()
    resumed = Rig(resume=Snapshot.model_validate_json(rig.mill.snapshot().model_dump_json()))
    assert [resumed.machines["a.top"].status[tag] for tag in ("level", "refills", "starved_s")] == [4, 1, 7]
    program, _, _ = resumed.connect("a.top")
    await settle()
    await program.patch(1, ROUTINE)
    assert resumed.patches() == ROUTINE[5:]
