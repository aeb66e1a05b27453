"""The thesis's constraint handling, which turns a chromosome, an order of refills, into trips."""

from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.feeding.cell import HARD, SOFT, Cell, lateness_s, next_opens_s

_MOST_STEPS = 2_000_000  # for one chromosome, so that a time limit is not overrun by much


class Walk(NamedTuple):
    """A chromosome, and the state before each of its genes."""

    genes: Ints
    loads: Ints  # 1 where the warehouse goes before the gene
    opens_s: Floats  # by position and place
    free_s: Floats
    travel_s: Floats
    late_s: Floats
    steps: Ints  # one counter of the work done


def empty_walk(cell: Cell) -> Walk:
    count = int(cell.refills.sum())
    genes, loads = np.zeros((2, count), dtype=np.int64)
    free_s, travel_s, late_s = np.zeros((3, count + 1))
    opens_s, free_s[0] = np.tile(cell.first_opens_s, (count + 1, 1)), cell.robot_free_s
    return Walk(genes, loads, opens_s, free_s, travel_s, late_s, np.zeros(1, dtype=np.int64))


@kernel
def repair(cell: Cell, walk: Walk, seed: int) -> float:
    """Rearranges the genes and sets the loads. Returns the cost, which is infinite if the chromosome is discarded."""
    np.random.seed(seed)  # numba has a generator of its own for each thread
    genes, loads, count, hard = walk.genes, walk.loads, len(walk.genes), cell.windows == HARD
    walk.steps[0], first = 0, int(np.int64(0))  # Not a literal, for which numba would compile every callee again.
    loads.fill(0)
    # With hard windows, a first pass minds the windows alone.
    for position in range(count if hard else 0):
        if _follow(cell, walk, position, position + 1, hard) >= 0 and not _mend(cell, walk, position, not hard):
            return np.inf
    room = min(cell.robot_carriers, count)  # the refills of the trip that begins at `first`
    while True:
        load, late = _next_load(cell, walk, first, room)
        if late and hard:
            return np.inf
        if load == count:
            break
        first, room = load, min(cell.capacity, count - load)
    travel_s = walk.travel_s[count] + cell.travel_s[genes[count - 1], 0]
    return float(cell.travel_weight * travel_s + cell.late_weight * walk.late_s[count])


@kernel
def _next_load(cell: Cell, walk: Walk, first: int, room: int) -> tuple[int, bool]:
    """Ends the trip from `first` after as many genes as leave the next trip in time, or else the least late.

    Returns the position of the next load, and whether a gene is still late.
    """
    count, hard = len(walk.genes), cell.windows == HARD
    if first + room == count and _follow(cell, walk, first, count, hard) < 0:
        return count, False
    best, least_late_s = first + room, np.inf
    for load in range(first + room, first if room else -1, -1):
        until = min(load + cell.capacity, count)
        if load < count:
            walk.loads[load] = 1
        late = _follow(cell, walk, first, until, hard)
        while late >= 0 and _mend(cell, walk, late, cell.windows != SOFT):
            late = _follow(cell, walk, late + 1, until, hard)
        if late < 0:
            return load, False
        late_s = 0.0 if hard else (walk.late_s[until] - walk.late_s[first]) / (until - first)
        if late_s < least_late_s:
            best, least_late_s = load, late_s
        if load < count:
            walk.loads[load] = 0
    if best < count:
        walk.loads[best] = 1
    _follow(cell, walk, first, min(best + cell.capacity, count), hard)
    return best, True


@kernel
def _follow(cell: Cell, walk: Walk, since: int, until: int, stop_if_late: bool) -> int:
    """Times the genes from `since` up to `until`. Returns the position of the first that is late, or -1."""
    first_late = -1
    for position in range(since, until):
        here, place = walk.genes[position - 1] if position else cell.robot_at, walk.genes[position]
        loads, opens_s = walk.loads[position], walk.opens_s[position, place]
        leg_s = cell.travel_s[here, 0] + cell.travel_s[0, place] if loads else cell.travel_s[here, place]
        start_s = max(walk.free_s[position] + leg_s + loads * cell.work_s[0], opens_s)
        late_s = lateness_s(start_s, opens_s + cell.reserve_s[place])
        for other in range(len(cell.refills)):
            walk.opens_s[position + 1, other] = walk.opens_s[position, other]
        walk.opens_s[position + 1, place] = next_opens_s(cell.windows, opens_s, start_s, late_s, cell.period_s[place])
        walk.free_s[position + 1] = start_s + cell.work_s[place]
        walk.travel_s[position + 1] = walk.travel_s[position] + leg_s
        walk.late_s[position + 1] = walk.late_s[position] + late_s
        walk.steps[0] += 1
        if late_s and first_late < 0:
            first_late = position
            if stop_if_late:
                break
    return first_late


@kernel
def _mend(cell: Cell, walk: Walk, late: int, swapping: bool) -> bool:
    """Tries the late gene at earlier positions whose genes are due later, in random order, until none is late."""
    genes, count, hard = walk.genes, 0, cell.windows == HARD
    closes_s = walk.opens_s[late, genes[late]] + cell.reserve_s[genes[late]]
    candidates = np.empty(late, dtype=np.int64)
    for position in range(late):
        if walk.opens_s[position, genes[position]] + cell.reserve_s[genes[position]] > closes_s:
            candidates[count], count = position, count + 1
    timed_until = late + 1
    while count and walk.steps[0] < _MOST_STEPS:
        drawn = np.random.randint(0, count)
        target, count = candidates[drawn], count - 1
        candidates[drawn] = candidates[count]
        shift(genes, late, target, swapping)
        _follow(cell, walk, timed_until, target, hard)
        if _follow(cell, walk, target, late + 1, hard) < 0:
            return True
        shift(genes, target, late, swapping)
        timed_until = target
    _follow(cell, walk, timed_until, late + 1, hard)
    return False


@kernel
def shift(genes: Ints, origin: int, target: int, swapping: bool) -> None:
    """Moves a gene to another position, by a swap or by insertion."""
    gene, step = genes[origin], target - origin if swapping else 1 if target > origin else -1
    for position in range(origin, target, step):
        genes[position] = genes[position + step]
    genes[target] = gene
