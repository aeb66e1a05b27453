import itertools
import math
import random
import subprocess
import sys

import numpy as np
import pytest

from optimizers.patching import Axis, Defect, Profile, Robot, Route
from optimizers.patching.motion import routine_seconds
from optimizers.patching.routes import Job, best, branch_and_bound, route_method
from optimizers.patching.routes.local_search import LocalSearch
from optimizers.patching.routes.paths import move_table, nearest_first, path_seconds
from optimizers.stop import Deadline

ROBOT = Robot(patch_s=0)


def scattered(count, seed, length_mm=1000):
    rng = random.Random(seed)
    return sorted((rng.uniform(0, length_mm), rng.uniform(0, 500)) for _ in range(count))


def speck(x, y):
    return Defect(kind="knot", outline=((x, y), (x + 1, y), (x, y + 1)))


def routed(route, patches, robot=ROBOT, limit_s=math.inf, defects=None):
    job = Job(patches, defects or [speck(*patch) for patch in patches], robot)
    return route_method(route)(job, Deadline(limit_s), random.Random(0))


def quickest_seconds(patches, robot):
    """Dynamic programming over every set of inner patches."""
    first, *inner, last = patches
    move_s = np.array([[robot.move_seconds(a, b) for b in inner] for a in inner])
    ending_s = np.full((1 << len(inner), len(inner)), math.inf)
    for subset in range(1, len(ending_s)):
        for index, patch in enumerate(inner):
            if subset == 1 << index:
                ending_s[subset, index] = robot.move_seconds(first, patch)
            elif subset >> index & 1:
                ending_s[subset, index] = (ending_s[subset ^ 1 << index] + move_s[index]).min()
    return min(ending_s[-1] + [robot.move_seconds(patch, last) for patch in inner])


@pytest.mark.parametrize("route", Route)
@pytest.mark.parametrize("count", [0, 1, 2, 3, 4, 5, 14, 15, 21, 60])
@pytest.mark.parametrize("limit_s", [0, math.inf])
def test_every_patch_is_visited_once_between_fixed_ends(route, count, limit_s):
    patches = scattered(count, seed=count)
    found = routed(route, patches, limit_s=limit_s)
    assert sorted(found) == patches
    assert (found[:1], found[-1:]) == (patches[:1], patches[-1:])
    assert routine_seconds(ROBOT, found) <= routine_seconds(ROBOT, patches)
    assert found == routed(route, patches, limit_s=limit_s)


@pytest.mark.parametrize("route", Route)
@pytest.mark.parametrize(
    "patches",
    [
        [(5.0, 5.0)] * 20,
        [(0.0, 20.0 * y) for y in range(14)],
        [(26.0 * x, 26.0 * y) for x in range(6) for y in range(5)],
    ],
    ids=["one spot", "one column", "grid"],
)
def test_ties_everywhere_do_no_harm(route, patches):
    assert sorted(routed(route, patches)) == patches


@pytest.mark.parametrize("profile", Profile)
def test_the_table_holds_the_robots_own_move_times(profile):
    robot, patches = Robot(profile=profile), [*scattered(10, 0, 3000), (0, 0), (3, 1), (40, 60)]
    expected = [[robot.move_seconds(a, b) for b in patches] for a in patches]
    assert move_table(patches, robot) == pytest.approx(np.array(expected), abs=1e-12)


@pytest.mark.parametrize("profile", Profile)
@pytest.mark.parametrize("count", range(4, best.ALWAYS_EXACT_UP_TO + 1))
def test_the_best_route_is_exact(profile, count):
    robot = Robot(patch_s=0, profile=profile, y=Axis(speed_m_s=0.2, acceleration_m_s2=1, jerk_m_s3=15))
    patches = scattered(count, seed=count)
    assert routine_seconds(robot, routed(Route.BEST, patches, robot)) == pytest.approx(quickest_seconds(patches, robot))


@pytest.mark.parametrize("seed", range(30))
def test_branch_and_bound_needs_no_good_start(seed):
    patches, path = scattered(10, seed), np.arange(10)
    move_s = move_table(patches, ROBOT)
    assert branch_and_bound.make_quickest(path, move_s, most_steps=10**6)
    assert path_seconds(path, move_s) == pytest.approx(quickest_seconds(patches, ROBOT))


def test_a_proof_that_runs_out_of_steps_says_so():
    assert not branch_and_bound.make_quickest(np.arange(30), move_table(scattered(30, 0), ROBOT), most_steps=5)


@pytest.mark.parametrize("seed", range(5))
def test_the_local_search_reaches_the_proved_optimum(seed):
    move_s = move_table(scattered(36, seed), ROBOT)
    search = LocalSearch(move_s)
    search.iterate(Deadline(), random.Random(0))
    optimum = search.best.copy()
    assert branch_and_bound.make_quickest(optimum, move_s, most_steps=10**7)
    assert path_seconds(search.best, move_s) <= 1.005 * path_seconds(optimum, move_s)


def test_a_side_too_long_for_one_table_is_routed_in_stretches():
    patches = scattered(2100, 0, length_mm=50_000)
    found = routed(Route.BEST, patches, limit_s=0)
    assert sorted(found) == patches and found[-1] == patches[-1]
    assert routine_seconds(ROBOT, found[-100:]) < 0.8 * routine_seconds(ROBOT, patches[-100:])


def test_the_ants_beat_both_start_solutions():
    patches = scattered(30, 1)
    starts = [patches, [patches[index] for index in nearest_first(move_table(patches, ROBOT))]]
    assert routine_seconds(ROBOT, routed(Route.ANT_COLONY, patches)) < min(routine_seconds(ROBOT, s) for s in starts)


def test_the_ants_finish_one_defect_before_the_next():
    centres = [(100, 100), (105, 400), (300, 250), (500, 100), (505, 400)]
    patches = sorted((x + dx, y + dy) for x, y in centres for dx, dy in ((-13, 0), (0, 22), (13, 0)))
    found = routed(Route.ANT_COLONY, patches, defects=[speck(*centre) for centre in centres])
    owners = [min(centres, key=lambda centre: math.dist(centre, patch)) for patch in found]
    assert sorted(owner for owner, _ in itertools.groupby(owners)) == centres


def test_the_ants_keep_both_ends_of_a_single_defect():
    patches = scattered(6, 0)
    found = routed(Route.ANT_COLONY, patches, defects=[speck(0, 0)])
    assert sorted(found) == patches and (found[0], found[-1]) == (patches[0], patches[-1])


@pytest.mark.parametrize("seed", range(8))
def test_the_receding_horizon_solves_a_single_window(seed):
    patches = scattered(8, seed)
    found = routed(Route.RECEDING_HORIZON, patches)
    assert routine_seconds(ROBOT, found) == pytest.approx(quickest_seconds(patches, ROBOT))


def test_the_receding_horizon_improves_a_long_route_up_to_its_end():
    zigzag = [(20.0 * step, 450.0 * (step % 2)) for step in range(40)]
    found = routed(Route.RECEDING_HORIZON, zigzag)
    assert routine_seconds(ROBOT, found[-14:]) < 0.7 * routine_seconds(ROBOT, zigzag[-14:])


_LOADED_LATER = """
import random, sys
from optimizers.patching import Defect, Method, Robot, warm_up
from optimizers.patching.routes import Job, route_method
from optimizers.stop import Deadline

def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("optimizers.patching.routes.")]
    return sum(len(getattr(value, "signatures", ())) for module in modules for value in vars(module).values())

method, rng = Method(route=sys.argv[1]), random.Random(0)
warm_up(method)
before = loaded()
for count in (12, 30, 60):
    patches = sorted((rng.uniform(0, 999), rng.uniform(0, 499)) for _ in range(count))
    defects = [Defect(kind="knot", outline=(patch,) * 3) for patch in patches]
    route_method(method.route)(Job(patches, defects, Robot()), Deadline(), rng)
print(loaded() - before)
"""


@pytest.mark.parametrize("route", [Route.BEST, Route.ANT_COLONY, Route.RECEDING_HORIZON])
def test_nothing_is_left_to_compile_after_the_warm_up(route):
    assert subprocess.check_output([sys.executable, "-c", _LOADED_LATER, route], text=True) == "0\n"
