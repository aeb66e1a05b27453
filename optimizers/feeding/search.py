"""Widens the beam until the best tour is proved, or the work or time allowed is spent."""

import math
from typing import NamedTuple

from optimizers.feeding.beam import HURRIED, LENIENT, NARROWEST, PUNCTUAL, Beam, Sweep, Tastes
from optimizers.feeding.cell import HARD, Cell
from optimizers.feeding.estimate import estimate_of
from optimizers.stop import Budget

WORTHWHILE = 1e-6  # A smaller gain is rounding.
_GROWTH, _TASTING_WIDTH = 6, 18


class Found(NamedTuple):
    order: list[int] | None = None
    cost: float = math.inf
    bound: float = 0.0  # Equal to the cost once that is proved least, also if both are infinite.


NOTHING = Found()


def search(cell: Cell, budget: Budget, known: Found = NOTHING, *, any_tour: bool = False) -> Found:
    """The first, narrowest sweep is always made, so that there is a tour however short the time."""
    if not cell.refills.any():
        cost = cell.travel_weight * cell.travel_s[cell.robot_at, 0]
        return Found([], cost, cost)
    beam, width, best = Beam(cell, estimate_of(cell)), NARROWEST, known
    tastes = PUNCTUAL if cell.windows == HARD else LENIENT
    if cell.windows != HARD and best.order is None:
        tastes, sweep = _tasting(beam, budget.share(0.3))
        best = Found(sweep.order, sweep.cost)
    # Without a tour, some of the budget is left over to find the feeder that runs dry.
    spending = budget.share(0.7) if best.order is None and not any_tour else budget
    while True:
        before = budget.left
        sweep = beam.sweep(width, best.cost - WORTHWHILE, spending.deadline, tastes)
        spending.spend(sweep.work)
        if sweep.cost < best.cost:
            best, spending = Found(sweep.order, sweep.cost, best.bound), budget
        best = best._replace(bound=min(best.cost, max(best.bound, sweep.floor)))
        if best.bound == best.cost or (any_tour and best.order is not None):
            return best
        # A last sweep takes all that is left, rather than leave too little for one more.
        affordable = 0.85 * spending.left / max(before - budget.left, 1e-9)
        growth = _GROWTH if affordable > 3 * _GROWTH else min(affordable, 2 * _GROWTH)
        if growth < 1 or width == beam.widest:
            return best
        width = min(math.ceil(width * growth), beam.widest)


def _tasting(beam: Beam, budget: Budget) -> tuple[Tastes, Sweep]:
    """The tastes that do best in a narrow sweep."""
    tried = []
    for tastes in (LENIENT, *HURRIED):
        sweep = beam.sweep(_TASTING_WIDTH, math.inf, budget.deadline, tastes)
        budget.spend(sweep.work)
        tried.append((tastes, sweep))
        if budget.left <= 0 or sweep.floor >= sweep.cost:
            break
    return min(tried, key=lambda trial: trial[1].cost)
