"""The quickest path, proved by a depth-first search under Held and Karp's spanning-tree bound.

A toll on every move at a patch adds the same to every path, but not to every tree. The tolls are tuned until the
cheapest tree is nearly a path. Often it is one, and nothing is left to search.
"""

import math

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.patching.routes.paths import LEAST_GAIN_S, copy_into, path_seconds

MOST_PATCHES = 48  # a set of patches and one patch's number share a 64-bit key

_TOLL_ROUNDS_A_PATCH = 4
_MEMORY = 4093  # partial paths remembered; a prime, for hashing


def make_quickest(path: Ints, move_s: Floats, most_steps: int) -> bool:
    """Replaces the path by quicker ones. True when the last is proved the quickest within so many steps."""
    count = len(path)
    tolled_s, work, reach_s = move_s.copy(), np.zeros((4, count), dtype=np.int64), np.zeros(count)
    rest, link, trial, tried = work
    if _tune_tolls(tolled_s, path, rest, link, tried, reach_s):
        return True
    ranked = tolled_s.argsort(kind="stable")
    keys, key_s = np.zeros(_MEMORY, dtype=np.int64), np.zeros(_MEMORY)
    return _search(tolled_s, path, most_steps, ranked, trial, tried, np.zeros(count), keys, key_s, rest, link, reach_s)


@kernel
def _tree_seconds(move_s: Floats, start: int, visited: int, rest: Ints, link: Ints, reach_s: Floats) -> float:
    """A bound on going from `start` through all inner patches not yet visited, at least one, to the end.

    It is their cheapest tree (by Prim's method) plus the cheapest move into it and the cheapest out of it.
    Afterwards `link` gives each patch's parent; that of the two ends is where they join the tree.
    """
    end, left = len(move_s) - 1, 0
    enter_s = leave_s = math.inf
    for patch in range(1, end):
        if not visited >> patch & 1:
            rest[left], reach_s[patch] = patch, math.inf
            left += 1
            if move_s[start, patch] < enter_s:
                enter_s, link[start] = move_s[start, patch], patch
            if move_s[end, patch] < leave_s:
                leave_s, link[end] = move_s[end, patch], patch
    seconds, left = enter_s + leave_s, left - 1
    newest = rest[left]
    while left:
        nearest, nearest_s = 0, math.inf
        for index in range(left):
            patch = rest[index]
            if move_s[newest, patch] < reach_s[patch]:
                reach_s[patch], link[patch] = move_s[newest, patch], newest
            if reach_s[patch] < nearest_s:
                nearest, nearest_s = index, reach_s[patch]
        seconds += nearest_s
        left -= 1
        newest, rest[nearest] = rest[nearest], rest[left]
    return seconds


@kernel
def _tune_tolls(move_s: Floats, path: Ints, rest: Ints, link: Ints, excess: Ints, reach_s: Floats) -> bool:
    """Adds the tolls to the table by subgradient steps. True when the bound reaches the path's own time."""
    count = len(path)
    start = path[0]  # not a literal 0, for which numba would compile the bound a second time
    stride, least_gap_s, stalled = 1.5, math.inf, 0
    for _ in range(_TOLL_ROUNDS_A_PATCH * count):
        gap_s = path_seconds(path, move_s) - _tree_seconds(move_s, start, 1 << start, rest, link, reach_s)
        if gap_s <= LEAST_GAIN_S:
            return True
        stalled += 1
        if gap_s < least_gap_s:
            least_gap_s, stalled = gap_s, 0
        elif stalled > count // 4:
            stride, stalled = stride * 0.6, 0
        root = count - 2
        for patch in range(count):
            excess[patch] = -1 if 0 < patch <= root else 0
        excess[root] -= 1
        for patch in range(count):
            if patch != root:
                excess[link[patch]] += 1
        norm = 0
        for patch in range(count):
            norm += excess[patch] * excess[patch]
        if norm == 0:  # the tree is a quicker path, and the search will walk straight down it
            break
        step_s = stride * gap_s / norm
        for i in range(count):
            for j in range(count):
                move_s[i, j] += step_s * (excess[i] + excess[j])
    return False


@kernel
def _search(
    move_s: Floats,
    best: Ints,
    most_steps: int,
    ranked: Ints,
    trial: Ints,
    tried: Ints,
    so_far_s: Floats,
    keys: Ints,
    key_s: Floats,
    rest: Ints,
    link: Ints,
    reach_s: Floats,
) -> bool:
    """Extends `trial` a patch at a time, nearest first. `tried` and `so_far_s` are indexed by its depth."""
    end = len(best) - 1
    best_s = path_seconds(best, move_s)
    depth, visited, steps = 0, 1, 0
    trial[0], trial[end], tried[0] = 0, end, 0
    while depth >= 0 and steps < most_steps:
        here = trial[depth]
        if tried[depth] > end:
            visited ^= 1 << here
            depth -= 1
            continue
        patch = ranked[here, tried[depth]]
        tried[depth] += 1
        if patch == end or visited >> patch & 1:
            continue
        trial[depth + 1] = patch
        seconds, reached = so_far_s[depth] + move_s[here, patch], visited | 1 << patch
        if depth + 2 == end:
            if seconds + move_s[patch, end] < best_s - LEAST_GAIN_S:
                best_s = seconds + move_s[patch, end]
                copy_into(best, trial)
            continue
        # Of two ways through the same patches to the same patch, only the quicker needs to go on.
        key = reached << 6 | patch
        slot = key % _MEMORY
        if keys[slot] == key and key_s[slot] <= seconds + LEAST_GAIN_S:
            continue
        keys[slot], key_s[slot] = key, seconds
        steps += 1
        if seconds + _tree_seconds(move_s, patch, reached, rest, link, reach_s) < best_s - LEAST_GAIN_S:
            depth, visited = depth + 1, reached
            tried[depth], so_far_s[depth] = 0, seconds
    return depth < 0
