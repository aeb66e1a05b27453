"""Optimises a move while it keeps its clearance: trust regions around a clear path, and backtracking."""

import numpy as np

from optimizers.compiled import Floats
from optimizers.stop import Deadline
from optimizers.weld.dmoc import Corridor, Dmoc
from optimizers.weld.motion import STEP_RAD, Motion, along, driven, is_runnable, leg_seconds
from optimizers.weld.paths import lengths
from optimizers.weld.station import Station

STEP_COUNTS = (10, 16, 24, 40, 64, 100)  # few, since each needs a program of its own
ROUNDS = 14
FIRST_REACH_M = 0.2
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
        needed = max(abs(np.diff(path, axis=0)).max(axis=1).sum() / STEP_RAD, 2 * len(path))
        counts = [count for count in STEP_COUNTS if count >= min(needed, 40) and count >= len(path)]
        for steps in counts[:3]:
            if self._deadline.passed:
                break
            motion = self._dmoc.optimise(self._guess(path[[0, -1]], steps))
            if motion is None or not station.is_clear(*motion.q):
                motion = self._within_trust_regions(self._guess(path, steps))
            if motion and is_runnable(station, motion):
                return motion
        return None

    def _guess(self, path: Floats, steps: int) -> Motion:
        """Every corner becomes a pose, so that the guess is as clear as the path."""
        reached = np.cumsum(np.r_[0, lengths(path) + 1e-9])
        counts = 1 + np.diff(np.round(reached / reached[-1] * (steps - len(path) + 1))).astype(int)
        return driven(self._station, 1.1 * leg_seconds(self._station, path).sum() / steps, along(path, counts, 0.7))

    def _within_trust_regions(self, current: Motion) -> Motion | None:
        station, reach_m = self._station, FIRST_REACH_M
        best, best_cost = None, np.inf
        for _ in range(ROUNDS):
            if self._deadline.passed:
                break
            found = self._dmoc.optimise(current, self._corridor(current.q, reach_m))
            if found and station.is_clear(*found.q):
                cost = found.cost(station.weights)
                gain = 1 - cost / best_cost
                if gain > 0:
                    best, best_cost = found, cost
                if gain < PROGRESS:
                    break
                current, reach_m = found, min(1.5 * reach_m, FIRST_REACH_M)
            else:
                current, reach_m = self._backtrack(current, found) if found else current, reach_m / 2
        return best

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
