"""The plan to fall back on: empty the stacks one by one, that with the oldest panel first.

The policy makes only choices after which this plan would still release every panel in time.
"""

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.dispatch.forecast import (
    BOTTOM,
    BOTTOM_S,
    INFEED,
    NEEDS_LINE,
    NOTHING,
    TOP,
    TOP_S,
    TURNER,
    WAITING_SINCE,
    compiled_admit,
)
from optimizers.dispatch.situation import Transit

_CAUTION = 1.2  # for robots slower than their estimates, and for waits at the outfeed


@kernel
def lateness_s(
    jobs: Floats, below: Ints, tops: Ints, lines: Floats, feeder_free_s: float, transit: Transit, cutoff_s: float
) -> Floats:
    """For each row of `tops`, the sum of the seconds by which panels would overstay.

    A panel that has waited since `cutoff_s` is due now.
    """
    totals_s = np.empty(len(tops))
    oldest, free = np.empty(tops.shape[1]), np.empty((len(lines), 4))
    for row in range(len(tops)):
        for stack in range(len(oldest)):
            oldest[stack], job = np.inf, tops[row, stack]
            while job != NOTHING:
                oldest[stack], job = min(oldest[stack], jobs[job, WAITING_SINCE]), below[job]
        for line in range(len(lines)):
            for station in range(4):
                free[line, station] = lines[line, station]
        totals_s[row], feeder_s = 0.0, feeder_free_s
        for _ in range(len(oldest)):
            stack = _take_oldest(oldest)
            if stack == NOTHING:
                break
            job = tops[row, stack]
            while job != NOTHING:
                line = _first_free(free, feeder_s)
                feeder_s = max(feeder_s, free[line, INFEED]) + transit.feeder_s
                totals_s[row] += max(0.0, _CAUTION * feeder_s - (jobs[job, WAITING_SINCE] - cutoff_s))
                if jobs[job, NEEDS_LINE]:
                    before = free[line, INFEED], free[line, TOP], free[line, TURNER], free[line, BOTTOM]
                    ready_s = feeder_s + transit.infeed_s
                    after = compiled_admit(before, ready_s, jobs[job, TOP_S], jobs[job, BOTTOM_S], transit)
                    for station in range(4):
                        free[line, station] = after[station]
                job = below[job]
    return totals_s


@kernel
def _take_oldest(oldest: Floats) -> int:
    found, since_s = NOTHING, np.inf
    for stack in range(len(oldest)):
        if oldest[stack] < since_s:
            found, since_s = stack, oldest[stack]
    if found != NOTHING:
        oldest[found] = np.inf
    return found


@kernel
def _first_free(free: Floats, feeder_s: float) -> int:
    """Of several lines that can take a panel at once, the one that needs it first."""
    found, found_s = 0, np.inf
    for line in range(len(free)):
        start_s = max(feeder_s, free[line, INFEED])
        if start_s < found_s or (start_s == found_s and free[line, TOP] < free[found, TOP]):
            found, found_s = line, start_s
    return found
