"""A situation as arrays, with each line run forward to when its stations fall free. Times count from now."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.dispatch.situation import Job, Line, Transit

WAITING_SINCE, NEEDS_LINE, TOP_S, BOTTOM_S = range(1, 5)  # columns of `Stock.jobs`, as in `Job`
INFEED, TOP, TURNER, BOTTOM = range(4)  # columns of a forecast
NOTHING = -1  # in place of a job, a stack or a line

FreeAt = tuple[float, float, float, float]


class Stock(NamedTuple):
    """The stacks as linked lists, so that a plan's whole buffer is one row of `tops`."""

    jobs: Floats
    below: Ints  # for each job, the one that it lies on
    tops: Ints  # the first row is the buffer as it is; each further row has the newcomer on another stack


def stock_of(stacks: Sequence[Sequence[Job]], newcomer: Job | None = None, places: Sequence[int] = ()) -> Stock:
    jobs: list[Job] = []
    below: list[int] = []
    present: list[int] = []
    for stack in stacks:
        if stack:
            below += [NOTHING, *range(len(jobs), len(jobs) + len(stack) - 1)]
            jobs += stack
        present.append(len(jobs) - 1 if stack else NOTHING)
    tops = np.empty((1 + len(places), len(stacks)), np.int64)
    tops[:] = present
    if newcomer:
        for row, place in enumerate(places, 1):
            tops[row, place] = len(jobs)
            jobs.append(newcomer)
            below.append(present[place])
    table = np.fromiter(itertools.chain.from_iterable(jobs), np.float64).reshape(-1, len(Job._fields))
    return Stock(table, np.array(below, np.int64), tops)


def free_at(line: Line, now_s: float, transit: Transit) -> FreeAt:
    """When each station has passed on every panel that is in the line now."""
    infeed = top = turner = bottom = 0.0
    if line.bottom:
        bottom = max(0.0, line.bottom.done_at_s - now_s) + transit.hand_over_s
    if line.turner:
        turner = max(bottom, line.turner.done_at_s - now_s) + transit.hand_over_s
        bottom = turner + line.turner.job.bottom_s + transit.hand_over_s
    if line.top:
        top = max(turner, line.top.done_at_s - now_s) + transit.hand_over_s
        turner = max(bottom, top + transit.turner_s) + transit.hand_over_s
        bottom = turner + line.top.job.bottom_s + transit.hand_over_s
    if line.infeed:
        job = line.infeed.job
        return admit((infeed, top, turner, bottom), line.infeed.done_at_s - now_s, job.top_s, job.bottom_s, transit)
    return infeed, top, turner, bottom


def admit(free: FreeAt, ready_s: float, top_s: float, bottom_s: float, transit: Transit) -> FreeAt:
    """The same after one more panel, which has crossed the infeed at `ready_s`."""
    infeed = max(free[TOP], ready_s) + transit.hand_over_s
    top = max(free[TURNER], infeed + top_s) + transit.hand_over_s
    turner = max(free[BOTTOM], top + transit.turner_s) + transit.hand_over_s
    return infeed, top, turner, turner + bottom_s + transit.hand_over_s


compiled_admit = kernel(admit)
