"""Optimises a move while it keeps its clearance: trust regions around a clear path, and backtracking."""

from collections.abc import Iterator

import numpy as np

from optimizers.compiled import Floats
from optimizers.stop import Deadline
from optimizers.weld.dmoc import Corridor, Dmoc
from optimizers.weld.motion import STEP_RAD, Motion, along, driven, is_runnable, leg_seconds
from optimizers.weld.paths import lengths
from optimizers.weld.station import Station

STEP_COUNTS = (10, 14, 20, 28, 40, 56, 80)  # few, since each needs a program of its own
MOST_STEPS = 160
ROUNDS = 20
LEAST_REACH_M, FIRST_REACH_M, MOST_REACH_M = 0.004, 0.2, 0.6
MARGIN_M = 0.004  # what the tangents keep in hand for the curvature that they miss
PROGRESS = 0.003


class MoveOptimiser:
    def __init__(self, station: Station, deadline: Deadline) -> None:
        self._station, self._deadline = station, deadline
        self._dmoc = Dmoc(station, deadline)
        self._levers = station.shape.levers.max(axis=0, initial=0.05)

    def optimise(self, path: Floats) -> Motion | None:
        """The cheapest runnable move found between the ends of a clear path."""
        station = self._station
        needed = max(min(abs(np.diff(path, axis=0)).max(axis=1).sum() / STEP_RAD, 40), 2 * len(path))
        steps = next((count for count in STEP_COUNTS if count >= needed), needed)
        guess, aim = self._guess(path, int(steps)), self._guess(path[[0, -1]], int(steps))
        found: list[Motion] = []
        while len(guess.u) <= MOST_STEPS and not self._deadline.passed:
            free = self._dmoc.optimise(aim)
            clear = [free] if free and station.is_clear(*free.q) else list(self._within_trust_regions(guess))
            found += (motion for motion in clear if is_runnable(station, motion))
            if not clear or (found and found[-1] is clear[-1]):
                break
            guess, aim = self._halved(clear[-1]), self._halved(free or aim)
        return min(found, key=lambda motion: motion.cost(station.weights), default=None)

    def _guess(self, path: Floats, steps: int) -> Motion:
        """Every corner becomes a pose, so that the guess is as clear as the path."""
        reached = np.cumsum(np.r_[0, lengths(path) + 1e-9])
        counts = 1 + np.diff(np.round(reached / reached[-1] * (steps - len(path) + 1))).astype(int)
        return driven(self._station, 1.1 * leg_seconds(self._station, path).sum() / steps, along(path, counts, 0.7))

    def _halved(self, motion: Motion) -> Motion:
        """The same path in twice as many steps."""
        return Motion(motion.h / 2, along(motion.q, np.full(len(motion.u), 2), 0), motion.u.repeat(2, axis=0))

    def _within_trust_regions(self, current: Motion) -> Iterator[Motion]:
        """Clear solutions, each cheaper than the one before."""
        station, reach_m, best_cost = self._station, FIRST_REACH_M, np.inf
        for _ in range(ROUNDS):
            if self._deadline.passed or reach_m < LEAST_REACH_M:
                return
            found = self._dmoc.optimise(current, self._corridor(current.q, reach_m))
            if found is None:
                reach_m /= 4
            elif station.is_clear(*found.q):
                cost = found.cost(station.weights)
                if cost < best_cost:
                    yield found
                if cost > best_cost * (1 - PROGRESS):
                    return
                current, reach_m, best_cost = found, min(1.5 * reach_m, MOST_REACH_M), cost
            else:
                current, reach_m = self._backtrack(current, found), reach_m / 2

    def _corridor(self, poses: Floats, reach_m: float) -> Corridor:
        """A pose's box shares its gap among the joints. That box vanishes at an obstacle, where the move would stick,
        so each is widened by `reach_m`, and tangents keep the arm on the clear side."""
        station = self._station
        gaps = np.array([max(station.room(pose), 0) for pose in poses])
        tight, slopes = station.tangents(poses, 0.5)
        margins = np.full(tight.shape, MARGIN_M)
        margins[0], margins[-1] = min(MARGIN_M, gaps[0]), min(MARGIN_M, gaps[-1])
        return Corridor((gaps[:, None] / station.joints + reach_m) / self._levers, slopes, margins - tight)

    def _backtrack(self, clear: Motion, colliding: Motion) -> Motion:
        """The longest part of the step that stays clear. It is only a guess for the next round."""
        for share in (0.8, 0.6, 0.4, 0.2, 0.1):
            poses = clear.q + share * (colliding.q - clear.q)
            if self._station.is_clear(*poses):
                return driven(self._station, clear.h + share * (colliding.h - clear.h), poses)
        return clear
