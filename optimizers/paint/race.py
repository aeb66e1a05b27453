"""What the searches of one `solve` share: the clock, the best schedule and the bound."""

import math
import threading
import time

from optimizers.compiled import Ints
from optimizers.paint.schedule import Schedule
from optimizers.paint.timing import best_timed
from optimizers.paint.workpiece import Workpiece

_GAP, _GAP_S = 1e-4, 1e-3
_TIMING_S_PER_ITEM = 1e-4  # kept back, for each stroke and overlap, to time the last order


class Race:
    def __init__(self, piece: Workpiece, first: Ints, bound: float, ends_at: float) -> None:
        self.piece, self.first, self.bound, self.called_off = piece, first, bound, False
        self._ends_at, self._lock = ends_at, threading.Lock()
        self._reserve_s = min(0.03 + _TIMING_S_PER_ITEM * (piece.size + len(piece.pairs)), self._all_left_s() / 4)
        # One quick timing is always granted, or a hard window would leave the shortest limits without a schedule.
        self.best = best_timed(piece, first, max(self._all_left_s() / 2, 0.02))

    @property
    def left_s(self) -> float:
        """For searching; infinite without a time limit."""
        return self._all_left_s() - max(self._reserve_s, 0.0)

    @property
    def to_beat(self) -> float:
        """A bound that reaches this settles the problem."""
        if self.best.excess_s:
            return math.inf
        weight = self.piece.time_weight + (0.0 if self.piece.hard else self.piece.quality_weight)
        return self.best.objective - max(_GAP * self.best.objective, _GAP_S * weight)

    @property
    def settled(self) -> bool:
        return self.bound >= self.to_beat

    @property
    def over(self) -> bool:
        return self.called_off or self.settled or self.left_s <= 0

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def offer(self, schedule: Schedule) -> None:
        with self._lock:
            self.best = min(self.best, schedule, key=lambda each: each.rank)

    def offer_order(self, ways: Ints) -> None:
        self.offer(best_timed(self.piece, ways, self._all_left_s()))

    def _all_left_s(self) -> float:
        return self._ends_at - time.perf_counter()
