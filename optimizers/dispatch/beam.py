"""A beam search over the next few releases, for the order that leaves the robots idle least."""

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
    FreeAt,
    compiled_admit,
)
from optimizers.dispatch.situation import Transit

DEPTH = 8
_DISCOUNT = 0.05  # for each release further ahead, which later arrivals may yet improve
_RISK = 0.1
_AMPLE_BACKLOG = 1.5  # in usual sides
_SAME_S = 1e-9


@kernel
def search(
    jobs: Floats,
    below: Ints,
    start_tops: Ints,
    start_costs: Floats,
    credits: Floats,
    lines: Floats,
    feeder_free_s: float,
    transit: Transit,
    usual_s: float,
    open_lines: int,
    barred_stack: int,
    width: int,
) -> tuple[int, int, int]:
    """The best plan's row of `start_tops`, and the stack and line of its first release.

    That release goes to one of the first `open_lines` and not from `barred_stack`. A plan costs the seconds for
    which robots stand, less the `credits` of the panels that it releases.
    """
    count, stack_count = start_tops.shape
    line_count, half = len(lines), max(width, count)
    # Plans and their successors take turns in the two halves of these.
    tops = np.empty((2 * half, stack_count), np.int64)
    free = np.empty((2 * half, line_count, 4))
    feeder, costs = np.empty(2 * half), np.empty(2 * half)
    openings = np.empty((2 * half, 3), np.int64)
    for plan in range(count):
        _copy(start_tops[plan], lines, tops[plan], free[plan])
        feeder[plan], costs[plan] = feeder_free_s, start_costs[plan]
        openings[plan, 0], openings[plan, 1], openings[plan, 2] = plan, NOTHING, NOTHING
    scores, moves = np.empty(width), np.empty(width, np.int64)
    first = 0
    for depth in range(DEPTH):
        kept, weight = 0, 1 - _DISCOUNT * depth
        for plan in range(first, first + count):
            start_s = np.inf
            for line in range(line_count):
                start_s = min(start_s, max(feeder[plan], free[plan, line, INFEED]))
            for line in range(line_count if depth else open_lines):
                if free[plan, line, INFEED] > start_s:
                    continue
                before = _free_at(free, plan, line)
                base = costs[plan] + _starving_s(free, plan, line, start_s, transit) - _risk_s(before, usual_s, transit)
                for stack in range(stack_count):
                    job = tops[plan, stack]
                    if job == NOTHING or (depth == 0 and stack == barred_stack):
                        continue
                    after, idle_s = _release(
                        before, start_s, jobs[job, NEEDS_LINE], jobs[job, TOP_S], jobs[job, BOTTOM_S], transit
                    )
                    score = base + weight * idle_s + _risk_s(after, usual_s, transit) - credits[job]
                    if kept < width or score < scores[kept - 1]:
                        if jobs[job, NEEDS_LINE]:
                            score += _clash_s(free, plan, line, after[BOTTOM], transit)
                        kept = _keep(scores, moves, kept, score, (plan * line_count + line) * stack_count + stack)
        if kept == 0:
            break
        first, count = half - first, kept
        for rank in range(kept):
            stack, rest = moves[rank] % stack_count, moves[rank] // stack_count
            line, plan, successor = rest % line_count, rest // line_count, first + rank
            job, start_s = tops[plan, stack], max(feeder[plan], free[plan, line, INFEED])
            after, _ = _release(
                _free_at(free, plan, line),
                start_s,
                jobs[job, NEEDS_LINE],
                jobs[job, TOP_S],
                jobs[job, BOTTOM_S],
                transit,
            )
            _copy(tops[plan], free[plan], tops[successor], free[successor])
            tops[successor, stack], feeder[successor] = below[job], start_s + transit.feeder_s
            for station in range(4):
                free[successor, line, station] = after[station]
            # Starving only ranks the plans: it is counted as idle time once that line is served.
            costs[successor] = scores[rank] - _starving_s(free, plan, line, start_s, transit)
            openings[successor, 0] = openings[plan, 0]
            openings[successor, 1] = openings[plan, 1] if depth else stack
            openings[successor, 2] = openings[plan, 2] if depth else line
    return openings[first, 0], openings[first, 1], openings[first, 2]


@kernel
def _release(
    before: FreeAt, start_s: float, needs_line: float, top_s: float, bottom_s: float, transit: Transit
) -> tuple[FreeAt, float]:
    """The line afterwards, and how long its robots stand starved or blocked for this panel."""
    if not needs_line:
        return before, 0.0
    after = compiled_admit(before, start_s + transit.feeder_s + transit.infeed_s, top_s, bottom_s, transit)
    taken_s = after[TOP] - before[TOP] + after[BOTTOM] - before[BOTTOM]
    return after, taken_s - top_s - bottom_s - 3 * transit.hand_over_s


@kernel
def _risk_s(line: FreeAt, usual_s: float, transit: Transit) -> float:
    """The idle time to expect from a line's next panel, which is not known yet.

    Its top side must outlast the wait for the turner, yet end before the bottom robot runs out of work.
    """
    turned_s = line[TOP] + transit.turner_s
    blocking_s = line[TURNER] - turned_s
    starving_s = max(0.0, _AMPLE_BACKLOG * usual_s - (line[BOTTOM] - turned_s))
    return _RISK * (blocking_s * blocking_s + starving_s * starving_s) / usual_s


@kernel
def _starving_s(free: Floats, plan: int, served: int, start_s: float, transit: Transit) -> float:
    """How long the other top robots must stand at least, because the feeder serves this line first."""
    earliest_s, total_s = start_s + 2 * transit.feeder_s + transit.infeed_s, 0.0
    for line in range(free.shape[1]):
        if line != served:
            total_s += max(0.0, earliest_s - free[plan, line, TOP])
    return total_s


@kernel
def _clash_s(free: Floats, plan: int, served: int, finish_s: float, transit: Transit) -> float:
    """The wait at the shared outfeed. A line's turner tends to fall free as its last panel but one leaves."""
    total_s = 0.0
    for line in range(free.shape[1]):
        if line != served:
            total_s += max(0.0, transit.outfeed_s - abs(finish_s - free[plan, line, BOTTOM]))
            total_s += max(0.0, transit.outfeed_s - abs(finish_s - free[plan, line, TURNER]))
    return total_s


@kernel
def _keep(scores: Floats, moves: Ints, kept: int, score: float, move: int) -> int:
    """Sorts a move in among the best. An equal score is taken for the same plan in another order, and dropped."""
    rank = kept
    while rank > 0 and scores[rank - 1] > score + _SAME_S:
        rank -= 1
    if rank == len(scores) or (rank > 0 and scores[rank - 1] > score - _SAME_S):
        return kept
    kept = min(kept + 1, len(scores))
    for later in range(kept - 1, rank, -1):
        scores[later], moves[later] = scores[later - 1], moves[later - 1]
    scores[rank], moves[rank] = score, move
    return kept


@kernel
def _free_at(free: Floats, plan: int, line: int) -> FreeAt:
    return free[plan, line, INFEED], free[plan, line, TOP], free[plan, line, TURNER], free[plan, line, BOTTOM]


@kernel
def _copy(tops: Ints, free: Floats, new_tops: Ints, new_free: Floats) -> None:
    """In loops, since assigning slices takes numba seconds to compile."""
    for stack in range(len(tops)):
        new_tops[stack] = tops[stack]
    for line in range(len(free)):
        for station in range(4):
            new_free[line, station] = free[line, station]
