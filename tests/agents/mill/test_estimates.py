"""The planner's estimate beside what the simulated robot takes."""

import pytest

from optimizers import patching
from tests.support.mill import mill, simulation
from tests.support.virtual import virtual


@pytest.mark.parametrize("profile", patching.Profile)
@pytest.mark.parametrize("patch_table", [24, 2])
@virtual
async def test_a_side_takes_its_estimate_plus_the_handling(tmp_path, profile, patch_table):
    plant = mill(robot={"profile": profile.value}, layout={"patch_table": patch_table})
    with simulation(tmp_path, 8, plant) as run:
        await run.run()
    events = run.events()
    entered = {(e["panel"], e["station"]): e["t"] for e in events if e["event"] == "enter"}
    # Up to the last patch, since a finished panel may have to wait for the next station.
    taken = {
        (e["panel"], e["side"]): e["t"] - entered[e["panel"], e["station"]] for e in events if e["event"] == "patch"
    }
    plans = [patching.solve(patching.Problem(panel=panel, robot=plant.robot), seed=1) for panel in run.panels]
    estimated = {
        (plan.id, side): plant.durations.handling_s + plan.routine(side).seconds
        for plan in plans
        for side in patching.SIDES
        if plan.routine(side).patches
    }
    assert len(estimated) > 8
    assert taken == pytest.approx(estimated, abs=2e-3)
