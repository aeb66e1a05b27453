"""A route improved by 3-opt inside a window that slides along the panel.

A patch hardly affects the order of those far from it, so the work grows only linearly with their number.
"""

import itertools
import random
from collections.abc import Sequence

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.patching.models import Point, Robot
from optimizers.stop import Deadline

_HORIZON = 12  # patches reordered at a time
_ADVANCE = 6  # of which this many are then final
_RANDOM_STARTS = 2
_LEAST_GAIN_S = 1e-9


def order(patches: Sequence[Point], robot: Robot, deadline: Deadline, rng: random.Random) -> list[Point]:
    """Reorders patches that come sorted by x, keeping the first and the last. No step makes the route slower."""
    route = list(patches)
    for start in range(0, len(route) - 3, _ADVANCE):
        if deadline.passed:
            break
        window = slice(start, start + _HORIZON + 2)
        route[window] = _quickest(route[window], robot, rng)
        if window.stop >= len(route):
            break
    return route


def _quickest(window: list[Point], robot: Robot, rng: random.Random) -> list[Point]:
    """The best 3-optimal path between the window's ends, from several starts."""
    last = len(window) - 1
    move_s = np.zeros((last + 1, last + 1))
    for i, j in itertools.combinations(range(last + 1), 2):
        move_s[i, j] = move_s[j, i] = robot.move_seconds(window[i], window[j])
    inner = range(1, last)
    starts = [inner, _nearest_first(move_s), *(rng.sample(inner, len(inner)) for _ in range(_RANDOM_STARTS))]
    paths = [np.array([0, *start, last], dtype=np.int64) for start in starts]
    seconds = [_three_opt(path, move_s) for path in paths]
    return [window[index] for index in paths[seconds.index(min(seconds))]]


def _nearest_first(move_s: Floats) -> list[int]:
    path, left = [0], list(range(1, len(move_s) - 1))
    while left:
        path.append(min(left, key=move_s[path[-1]].item))
        left.remove(path[-1])
    return path[1:]


@kernel
def _three_opt(path: Ints, move_s: Floats) -> float:
    """Exchanges three moves at a time, in place, until that gains nothing. Returns the path's time."""
    improved = True
    while improved:
        improved = False
        for i in range(1, len(path) - 2):
            for j in range(i + 1, len(path) - 1):
                for k in range(j + 1, len(path)):
                    improved |= _reconnect(path, move_s, i, j, k)
    seconds = 0.0
    for i in range(1, len(path)):
        seconds += move_s[path[i - 1], path[i]]
    return seconds


@kernel
def _reconnect(path: Ints, move_s: Floats, i: int, j: int, k: int) -> bool:
    """Cuts the path before i, j and k, and takes the first quicker way to turn or swap the two middle pieces."""
    before, after = path[i - 1], path[k]
    now_s = move_s[before, path[i]] + move_s[path[j - 1], path[j]] + move_s[path[k - 1], after]
    for way in range(1, 8):
        turn_first, turn_second, swap = way & 1 != 0, way & 2 != 0, way & 4 != 0
        a, b = (path[j - 1], path[i]) if turn_first else (path[i], path[j - 1])
        c, d = (path[k - 1], path[j]) if turn_second else (path[j], path[k - 1])
        if swap:
            a, b, c, d = c, d, a, b
        if move_s[before, a] + move_s[b, c] + move_s[d, after] < now_s - _LEAST_GAIN_S:
            # Reversing the whole stretch swaps the pieces but also turns each, which the first two reversals allow for.
            if turn_first != swap:
                _reverse(path, i, j)
            if turn_second != swap:
                _reverse(path, j, k)
            if swap:
                _reverse(path, i, k)
            return True
    return False


@kernel
def _reverse(path: Ints, start: int, stop: int) -> None:
    for step in range((stop - start) // 2):
        path[start + step], path[stop - 1 - step] = path[stop - 1 - step], path[start + step]
