"""What the searches of one `solve` share: the clock, the best schedule and the bound."""

import math

from optimizers.compiled import Ints
from optimizers.paint.schedule import Schedule
from optimizers.paint.timing import best_timed
from optimizers.paint.workpiece import Workpiece
from optimizers.race import BaseRace
from optimizers.stop import Deadline

_GAP, _GAP_S = 1e-4, 1e-3
_TIMING_S_PER_ITEM = 1e-4  # kept back, for each stroke and overlap, to time the last order


class Race(BaseRace):
    def __init__(self, piece: Workpiece, first: Ints, bound: float, deadline: Deadline) -> None:
        reserve_s = min(0.03 + _TIMING_S_PER_ITEM * (piece.size + len(piece.pairs)), deadline.left_s / 4)
        super().__init__(deadline, max(reserve_s, 0.0))
        self.piece, self.first, self.bound = piece, first, bound
        # One quick timing is always granted, or a hard window would leave the shortest limits without a schedule.
        self.best = best_timed(piece, first, max(deadline.left_s / 2, 0.02))

    @property
    def to_beat(self) -> float:
        """A bound that reaches this settles the problem."""
        if self.best.excess_s:
            return math.inf
        weight = self.piece.time_weight + (0.0 if self.piece.hard else self.piece.quality_weight)
        return self.best.objective - max(_GAP * self.best.objective, _GAP_S * weight)

    @property
    def proved(self) -> bool:
        return self.bound >= self.to_beat

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def offer(self, schedule: Schedule) -> None:
        with self._lock:
            self.best = min(self.best, schedule, key=lambda each: each.rank)

    def offer_order(self, ways: Ints) -> None:
        self.offer(best_timed(self.piece, ways, self._deadline.left_s))
