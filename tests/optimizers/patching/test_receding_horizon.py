import itertools
import random

import pytest

from optimizers.patching import Point, Robot, receding_horizon
from optimizers.patching.motion import routine_seconds
from optimizers.stop import Deadline

ROBOT = Robot(patch_s=0)


def scattered(count: int, seed: int) -> list[Point]:
    rng = random.Random(seed)
    return sorted((rng.uniform(0, 1000), rng.uniform(0, 500)) for _ in range(count))


@pytest.mark.parametrize("count", [0, 1, 2, 3, 4, 14, 15, 21, 60])
def test_every_patch_is_visited_once_between_fixed_ends(count: int) -> None:
    patches = scattered(count, seed=count)
    route = receding_horizon.order(patches, ROBOT, Deadline(), random.Random(0))
    assert sorted(route) == patches
    assert (route[:1], route[-1:]) == (patches[:1], patches[-1:])
    assert routine_seconds(ROBOT, route) <= routine_seconds(ROBOT, patches)


@pytest.mark.parametrize("seed", range(8))
def test_short_routes_match_brute_force(seed: int) -> None:
    first, *inner, last = patches = scattered(8, seed)
    quickest_s = min(routine_seconds(ROBOT, [first, *order, last]) for order in itertools.permutations(inner))
    route = receding_horizon.order(patches, ROBOT, Deadline(), random.Random(0))
    assert routine_seconds(ROBOT, route) == pytest.approx(quickest_s)


def test_a_long_route_is_improved_up_to_its_end() -> None:
    zigzag = [(20.0 * step, 450.0 * (step % 2)) for step in range(40)]
    route = receding_horizon.order(zigzag, ROBOT, Deadline(), random.Random(0))
    assert routine_seconds(ROBOT, route[-14:]) < 0.7 * routine_seconds(ROBOT, zigzag[-14:])
