"""The annealing's moves. Each rewrites a stretch of `bench.trial` and returns its first place and the one beyond it.

Good schedules consist of runs: strokes that follow each other with hardly any travel. So most moves cut the order
only where a move takes longer than `gap_s`, and choose new ways for the runs that they have displaced.
"""

import numpy as np

from optimizers.compiled import fused
from optimizers.paint.bench import Bench
from optimizers.paint.workpiece import Workpiece

_LONGEST_RUN = 8


@fused
def chance(bench: Bench) -> float:
    """Uniform in [0, 1), from a 64-bit linear congruential generator."""
    bench.dice[0] = bench.dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(bench.dice[0] >> np.uint64(11))) * 2.0**-53


@fused
def below(bench: Bench, count: int) -> int:
    return int(chance(bench) * count)


@fused
def _cut(bench: Bench, place: int, runs: int, gap_s: float) -> int:
    """Where the run begins that is `runs` on from this place."""
    last = len(bench.order) - 1
    for _ in range(runs):
        limit = min(place + _LONGEST_RUN, last)
        place = min(place + 1, last)
        while place < limit and bench.reach_s[place] < gap_s:
            place += 1
    return place


@fused
def _run_start(bench: Bench, place: int, gap_s: float) -> int:
    limit = max(place - _LONGEST_RUN, 1)
    while place > limit and bench.reach_s[place] < gap_s:
        place -= 1
    return place


@fused
def _lay(bench: Bench, first: int, beyond: int, target: int, style: int) -> None:
    """Copies a stretch of the current order into the trial: as it is (style 0), or backwards."""
    for step in range(beyond - first):
        bench.trial[target + step] = (
            bench.mirror[bench.order[beyond - 1 - step]] if style else bench.order[first + step]
        )


@fused
def choose_ways(piece: Workpiece, bench: Bench, first: int, beyond: int, direction: int) -> None:
    """The quickest ways for a stretch, by dynamic programming. Its first stroke avoids this `direction`."""
    if first >= beyond:
        return
    trial, cost_s, stroke = bench.trial, bench.cost_s, piece.stroke[bench.trial[first]]
    low, high = piece.first_way[stroke], piece.first_way[stroke + 1]
    for way in range(low, high):
        cost_s[way] = piece.move_s[trial[first - 1], way] + piece.paint_s[way]
        cost_s[way] += 1e9 * (piece.direction[way] == direction)
    chosen = low
    for place in range(first + 1, beyond + 1):
        next_low, next_high = trial[place], trial[place] + 1
        if place < beyond:
            stroke = piece.stroke[next_low]
            next_low, next_high = piece.first_way[stroke], piece.first_way[stroke + 1]
        for way in range(np.uint64(next_low), np.uint64(next_high)):  # unsigned, which spares the test for negatives
            least_s = np.inf
            for before in range(np.uint64(low), np.uint64(high)):
                via_s = cost_s[before] + piece.move_s[before, way]
                chosen = np.int64(before) if via_s < least_s else chosen
                least_s = min(via_s, least_s)
            if place < beyond:
                cost_s[way], bench.came_from[way] = least_s + piece.paint_s[way], chosen
        low, high = next_low, next_high
    for place in range(beyond - 1, first - 1, -1):
        trial[place], chosen = chosen, bench.came_from[chosen]


@fused
def _settle(piece: Workpiece, bench: Bench, first: int, beyond: int) -> None:
    """A short stretch gets new ways. Its direction matters to drying too, so now and then that is left to chance."""
    if beyond - first <= _LONGEST_RUN:
        choose_ways(piece, bench, first, beyond, below(bench, 6))


@fused
def exchange(piece: Workpiece, bench: Bench, gap_s: float) -> tuple[int, int]:
    """Two stretches change places. One may be empty, and either may be turned round."""
    size, kind = len(bench.order) - 2, chance(bench)
    a = _run_start(bench, 1 + below(bench, size), gap_s)
    far = chance(bench) < 0.06
    reach = size // 3 if far else 5 if gap_s else 10
    left = 1 + (below(bench, 8) if far else below(bench, 4) // 3)
    right = 1 + (below(bench, 8) if far else below(bench, 4) // 3)
    b = _cut(bench, a, 0 if kind < 0.3 else left, gap_s)
    c = _cut(bench, b, below(bench, reach) + (kind < 0.6), gap_s)
    d = _cut(bench, c, 0 if kind > 0.3 and kind < 0.6 else right, gap_s)
    middle, last = a + d - c, d - b + a
    _lay(bench, c, d, a, below(bench, 2))
    _lay(bench, b, c, middle, below(bench, 8) // 7)
    _lay(bench, a, b, last, below(bench, 2))
    _settle(piece, bench, a, middle)
    _settle(piece, bench, last, d)
    return a, d


@fused
def turn(piece: Workpiece, bench: Bench, gap_s: float) -> tuple[int, int]:
    """A stretch is painted backwards, or in other ways, or both."""
    size = len(bench.order) - 2
    first = _run_start(bench, 1 + below(bench, size), gap_s)
    beyond = _cut(bench, first, 1 + below(bench, size // 2 if chance(bench) < 0.2 else 4), gap_s)
    backwards = below(bench, 4) if beyond - first <= _LONGEST_RUN else 1
    _lay(bench, first, beyond, first, backwards)
    if beyond - first == 1 and chance(bench) < 0.5:
        stroke = piece.stroke[bench.trial[first]]
        bench.trial[first] = piece.first_way[stroke] + below(
            bench, piece.first_way[stroke + 1] - piece.first_way[stroke]
        )
    elif not backwards or chance(bench) < 0.6:
        _settle(piece, bench, first, beyond)
    return first, beyond


@fused
def swap_faces(piece: Workpiece, bench: Bench) -> tuple[int, int]:
    """Two faces take each other's places stroke by stroke, which roughly keeps the drying times of both."""
    size = len(bench.order) - 2
    one, other = bench.face[below(bench, size)], bench.face[below(bench, size)]
    ones, others = bench.first_member[one], bench.first_member[other]
    count = bench.first_member[one + 1] - ones
    first, beyond, backwards = size + 1, 0, below(bench, 2)
    if count != bench.first_member[other + 1] - others:
        return first, beyond
    for rank in range(count):
        here = bench.place[bench.member[ones + rank]]
        there = bench.place[bench.member[others + (count - 1 - rank if backwards else rank)]]
        bench.trial[here], bench.trial[there] = bench.order[there], bench.order[here]
        first, beyond = min(first, here, there), max(beyond, here + 1, there + 1)
    run = first
    for place in range(first, beyond + 1):
        if bench.trial[place] == bench.order[place]:
            if run < place:
                choose_ways(piece, bench, run, place, below(bench, 12))
            run = place + 1
    return first, beyond
