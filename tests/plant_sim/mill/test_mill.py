import pytest

from plant_sim.mill.mill import Snapshot
from reactive.mill.tags import Op
from reactive.tags import Result
from tests.plant_sim.rig import ROUTINE, Rig, settle, table
from tests.support.virtual import virtual


async def busy_mill():
    """Panel 1 has two of its patches, 2 lies in the buffer, and 3 is not yet scanned."""
    rig = Rig()
    for serial, station in [(1, "a.top"), (2, "buffer"), (3, "scanner")]:
        await rig.bring(serial, station)
    await rig.do("a.top", Op.WORK, serial=1, **table(*ROUTINE[:2], total=len(ROUTINE)))
    await rig.do("feeder", Op.EXPECT, serial=2)
    return rig


async def finish_routine(rig):
    robot, _, _ = rig.connect("a.top")
    await settle()
    assert await robot.patch(1, ROUTINE) is Result.OK


@virtual
async def test_a_mill_goes_on_from_a_stored_snapshot():
    old = await busy_mill()
    snapshot = Snapshot.model_validate_json(old.mill.snapshot().model_dump_json())
    assert snapshot.seconds == old.clock.now()
    rig = Rig(resume=snapshot)
    assert not any(machine.status["running"] or machine.status["expected"] for machine in rig.machines.values())

    assert await rig.do("a.top", Op.WORK, serial=1, **table(ROUTINE[0], first=2)) is Result.BAD_ARGUMENT
    await finish_routine(rig)
    assert old.patches() + rig.patches() == ROUTINE
    await rig.bring(2, "feeder", start="buffer")
    await rig.bring(3, "buffer", start="scanner")
    assert '"P3"' in rig.scans[3]
    await rig.bring(4, "inbound")
    assert rig.events()[-1]["panel"] == "P4"


@pytest.mark.parametrize("resumed", [False, True])
@virtual
async def test_a_snapshot_stays_as_it_was_while_a_mill_runs_on(resumed):
    rig = await busy_mill()
    snapshot = rig.mill.snapshot()
    stored = snapshot.model_dump_json()
    await finish_routine(Rig(resume=snapshot) if resumed else rig)
    assert snapshot.model_dump_json() == stored


@virtual
async def test_noise_is_bounded_and_repeats_with_its_seed():
    def durations(seed):
        scanner = Rig(noise=0.1, seed=seed).machines["scanner"]
        return [scanner.vary(10) for _ in range(50)]

    assert durations(1) == durations(1) != durations(2)
    assert 9 <= min(durations(1)) < 10 < max(durations(1)) <= 11
