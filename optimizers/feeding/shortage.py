"""When hard windows cannot be kept: a quick proof for an overloaded robot, and the feeder that runs dry."""

import numpy as np

from optimizers.feeding.cell import Cell, refills_of, with_hard_windows
from optimizers.feeding.estimate import by_distance
from optimizers.feeding.search import search
from optimizers.stop import Budget

_MOST_SPANS = 100


def overloaded(cell: Cell) -> bool:
    """Whether the windows that lie within some span of time hold more work than fits into it."""
    if not cell.refills.any():
        return False
    place, opens_s, closes_s = refills_of(cell)
    needs_s = cell.work_s[place] + cell.work_s[0] / cell.capacity + by_distance(cell).price_s
    overhang_s = 2 * cell.capacity * needs_s.max()  # The first and the last trip may lie partly outside.
    order = np.argsort(closes_s)
    for since_s in np.sort(opens_s)[:: 1 + len(place) // _MOST_SPANS]:
        within = order[opens_s[order] >= since_s]
        if (np.cumsum(needs_s[within]) > closes_s[within] - max(since_s, cell.robot_free_s) + overhang_s + 1e-6).any():
            return True
    return False


def first_dry(cell: Cell, budget: Budget) -> tuple[int, float]:
    """The place and time of the first window that could not be kept along with all that close before it."""
    place, _, closes_s = refills_of(cell)
    times_s = np.unique(closes_s)
    kept, missed = -1, len(times_s) - 1
    while missed - kept > 1:
        # Short plans are quick to try, so the span doubles before it is halved.
        trial = min(2 * kept + 6, (kept + missed) // 2)
        early = with_hard_windows(cell, times_s[trial])
        if not overloaded(early) and search(early, budget.share(0.25), any_tour=True).order is not None:
            kept = trial
        else:
            missed = trial
    # Of windows that close together, blame the first that does not fit.
    *others, last = dict.fromkeys(place[closes_s == times_s[missed]].tolist())
    refills = with_hard_windows(cell, np.nextafter(times_s[missed], -np.inf)).refills
    for feeder in others:
        refills[feeder] += 1
        early = cell._replace(refills=refills, first_refill=np.cumsum(refills) - refills)
        if search(early, budget.share(0.25), any_tour=True).order is None:
            return feeder, float(times_s[missed])
    return last, float(times_s[missed])
