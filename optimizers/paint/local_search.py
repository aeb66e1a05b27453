"""Cools the annealing, again and again while there is time."""

import math

import numpy as np

from optimizers.paint.annealing import anneal
from optimizers.paint.bench import bench_for
from optimizers.paint.race import Race
from optimizers.paint.schedule import schedule_of

# Prices are seconds of cycle for a second of penalty. A high one would freeze the order, so it is reached gradually.
_OPENING_PRICE, _HIGHEST_PRICE = 0.04, 20.0
_HOT, _COLD = 0.8, 0.09  # in typical moves between runs of strokes
_FEWEST_SLICES = 40


class LocalSearch:
    def __init__(self, race: Race, seed: int) -> None:
        piece = race.piece
        self._race, self._bench = race, bench_for(piece, seed)
        self._bench.order[1:-1] = race.first
        soft_price = piece.quality_weight / piece.time_weight if piece.time_weight else math.inf
        self._price = _HIGHEST_PRICE if piece.hard else min(soft_price, _HIGHEST_PRICE)
        sample = piece.move_s[:: len(piece.move_s) // 64 + 1]
        self._move_s = max(float(sample.mean()) / 4, 1e-3)
        # A few milliseconds pass between two looks at the clock.
        self._slice = max(
            20, 10**7 // (1000 + piece.size + 4 * len(piece.pairs) + (piece.home // piece.size) ** 2 * 10)
        )
        # Beyond this many moves, starting afresh pays better than cooling more slowly.
        self._longest = 20 * piece.size**4 + 2000
        self.quick_work = min(4 * self._longest, max(1_500_000, 15_000 * piece.size))

    def run(self, work: float = math.inf) -> None:
        """Searches until the race is over or about `work` moves are tried."""
        while work > 0 and not self._race.over:
            self._cool(min(work, self._longest))
            work -= self._longest

    def _cool(self, work: float) -> None:
        race, piece, bench, given_s = self._race, self._race.piece, self._bench, self._race.left_s
        moves, done, progress, haste = int(min(self._slice, work / _FEWEST_SLICES)) + 1, 0, 0.0, 1.0
        opening = min(self._price, _OPENING_PRICE)
        bench.best_rank[:] = np.inf
        while True:
            heat_s = self._move_s * _HOT * (_COLD / _HOT) ** progress * min(1.0, 30 * (1.001 - progress))
            rise = min(1.0, 1.15 * progress) ** 2
            price = haste * opening * (self._price / opening) ** rise if opening else 0.0
            if price >= 1:
                bench.patient[:] = 1
            anneal(piece, bench, heat_s, price, self._move_s, moves)
            if not piece.hard:  # quality has to give way until the horizon is kept
                haste = max(0.9 * haste, 1e-6) if bench.start_s[-1] > piece.horizon_s else min(1.1 * haste, 1.0)
            done += moves
            progress = max(done / work, 1 - race.left_s / given_s if 0 < given_s < math.inf else 0)
            if progress >= 1 or race.over:
                break
        best, last = bench.best[1:-1].copy(), bench.order[1:-1].copy()
        race.offer(schedule_of(piece, best, bench.best_start_s[1:-1].copy()))
        race.offer_order(best)
        if (best != last).any():  # exact timing may well change which of them is better
            race.offer_order(last)
