"""Iterated Or-3opt: descend by 2-opt and 3-opt moves among near neighbours, kick the path, and descend again."""

import random

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.patching.routes.paths import LEAST_GAIN_S, copy_into, path_seconds, reconnect, reverse
from optimizers.stop import Deadline

_NEIGHBOURS = 8
_KICKS_A_PATCH = 12
_KICKS_A_BATCH = 100  # between two looks at the deadline
_LONGEST_PIECE = 20
_FIRST_TOLERANCE = 0.4  # of a mean move: a kick may cost this much and still be kept. It falls to nothing.


class LocalSearch:
    """Starts with a descent from the patches' own order. `best` is the quickest path found so far."""

    def __init__(self, move_s: Floats) -> None:
        count = len(move_s)
        self._move_s = move_s
        self._near = move_s.argsort(kind="stable")[:, 1 : _NEIGHBOURS + 1].copy()
        self._place = np.arange(count)
        self._awake = np.ones(count, dtype=np.int64)
        self.best = np.arange(count)
        _descend(self.best, move_s, self._near, self._place, self._awake)

    def iterate(self, deadline: Deadline, rng: random.Random) -> None:
        """Needs five patches or more."""
        count, generator = len(self.best), np.random.default_rng(rng.getrandbits(64))
        path, trial = self.best.copy(), self.best.copy()
        first_tolerance_s = _FIRST_TOLERANCE * path_seconds(path, self._move_s) / count
        batches = -(-_KICKS_A_PATCH * count // _KICKS_A_BATCH)
        for batch in range(1, batches + 1):
            if deadline.passed:
                break
            lengths = generator.integers(1, min(_LONGEST_PIECE, (count - 2) // 3) + 1, (_KICKS_A_BATCH, 3))
            starts = generator.integers(1, count - lengths.sum(axis=1))
            kicks = np.column_stack((starts, lengths)).cumsum(axis=1)
            tolerance_s = first_tolerance_s * (1 - batch / batches)
            _try_kicks(kicks, tolerance_s, path, trial, self.best, self._move_s, self._near, self._place, self._awake)


@kernel
def _try_kicks(
    kicks: Ints,
    tolerance_s: float,
    path: Ints,
    trial: Ints,
    best: Ints,
    move_s: Floats,
    near: Ints,
    place: Ints,
    awake: Ints,
) -> None:
    """A kick is a double bridge: four cuts, and the three pieces between them in the opposite order."""
    path_s, best_s = path_seconds(path, move_s), path_seconds(best, move_s)
    for kick in range(len(kicks)):
        copy_into(trial, path)
        for cut in range(4):
            awake[path[kicks[kick, cut] - 1]] = awake[path[kicks[kick, cut]]] = 1
        for cut in range(3):
            reverse(trial, kicks[kick, cut], kicks[kick, cut + 1])
        reverse(trial, kicks[kick, 0], kicks[kick, 3])
        _descend(trial, move_s, near, place, awake)
        trial_s = path_seconds(trial, move_s)
        if trial_s <= path_s + tolerance_s:
            copy_into(path, trial)
            path_s = trial_s
        if trial_s < best_s - LEAST_GAIN_S:
            copy_into(best, trial)
            best_s = trial_s


@kernel
def _descend(path: Ints, move_s: Floats, near: Ints, place: Ints, awake: Ints) -> None:
    """Improves around the patches that are awake. A patch sleeps until one of its two moves changes."""
    for i in range(len(path)):
        place[path[i]] = i
    improved = True
    while improved:
        improved = False
        for patch in range(len(path)):
            if awake[patch]:
                i, j, k = _improve_at(patch, path, move_s, near, place)
                if i == 0:
                    awake[patch] = 0
                    continue
                improved = True
                # The pieces may have changed places, so the middle joint is at one of two positions.
                for joint in (i, j, i + k - j, k):
                    awake[path[joint - 1]] = awake[path[joint]] = 1
                for moved in range(i, k):
                    place[path[moved]] = moved


@kernel
def _improve_at(patch: int, path: Ints, move_s: Floats, near: Ints, place: Ints) -> tuple[int, int, int]:
    """Makes one exchange that drops a move of this patch, and returns its cuts; zeros when there is none.

    As in Lin and Kernighan's search, moves are dropped and added in turn, and only while the sum is a gain.
    Cut number i is the move from path[i - 1] to path[i].
    """
    count = len(path)
    for first in range(place[patch], place[patch] + 2):
        if first == 0 or first == count:
            continue
        loose = path[2 * first - 1 - place[patch]]
        for rank in range(near.shape[1]):
            joined = near[patch, rank]
            gain_s = move_s[patch, loose] - move_s[patch, joined]
            if gain_s <= LEAST_GAIN_S:
                break
            for second in range(place[joined], place[joined] + 2):
                if second == 0 or second == count:
                    continue
                freed = path[2 * second - 1 - place[joined]]
                if freed == patch or second == first:
                    continue
                low, high = (first, second) if first < second else (second, first)
                open_s = gain_s + move_s[joined, freed]
                closes = open_s - move_s[freed, loose] > LEAST_GAIN_S
                if closes and high > low + 1 and reconnect(path, move_s, low, low + 1, high):
                    return low, low + 1, high
                for next_rank in range(near.shape[1]):
                    rejoined = near[freed, next_rank]
                    left_s = open_s - move_s[freed, rejoined]
                    if left_s <= LEAST_GAIN_S:
                        break
                    for third in range(place[rejoined], place[rejoined] + 2):
                        if not (0 < third < count and low != third != high):
                            continue
                        last = path[2 * third - 1 - place[rejoined]]
                        if left_s + move_s[rejoined, last] - move_s[last, loose] > LEAST_GAIN_S:
                            i, k = third if third < low else low, third if third > high else high
                            j = low + high + third - i - k
                            if reconnect(path, move_s, i, j, k):
                                return i, j, k
    return 0, 0, 0
