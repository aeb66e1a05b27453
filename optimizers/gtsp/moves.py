"""The compiled search: take sets out of the tour, put them back, and choose every set's node anew."""

import math
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, bare_kernel, inlined
from optimizers.gtsp.graph import Graph

MOST_REMOVED = 30
_REWIRED_SHARE, _OVERLOOKED_SHARE = 0.2, 0.1


class Bench(NamedTuple):
    """One thread's working arrays."""

    dice: Ints
    trial: Ints
    removed: Ints
    place: Ints  # of each set in the trial; -1 once removed
    reach: Floats
    came_from: Ints


def bench_for(graph: Graph, seed: int) -> Bench:
    trial, removed, place = np.zeros((3, len(graph.least)), np.int64)
    dice, nodes = np.array([seed], np.int64), len(graph.out)
    return Bench(dice, trial, removed, place, np.zeros(nodes), np.zeros(nodes, np.int64))


@inlined
def _chance(dice: Ints) -> float:
    dice[0] = dice[0] * 6364136223846793005 + 1442695040888963407
    return float((dice[0] >> 24) & (2**39 - 1)) / 2**39


@inlined
def _below(dice: Ints, count: int) -> int:
    return int(_chance(dice) * count)


@bare_kernel
def choose_nodes(graph: Graph, bench: Bench, tour: Ints, anchor: int) -> float:
    """The cheapest nodes for this order of sets, keeping the one at `anchor`: a shortest path. Returns its cost."""
    count, reach, came_from = len(tour), bench.reach, bench.came_from
    home = tour[anchor]
    begin, end, at = home, home + 1, anchor
    reach[home] = 0.0
    for _ in range(count):
        at = at + 1 if at + 1 < count else 0
        group = graph.set_of[tour[at]]
        low, high = (home, home + 1) if at == anchor else (graph.first[group], graph.first[group + 1])
        for node in range(low, high):
            cheapest, choice = math.inf, np.uint64(begin)
            for before in range(np.uint64(begin), np.uint64(end)):  # unsigned indices need no check for wrapping
                cost = reach[before] + graph.into[np.uint64(node), before]
                choice = np.uint64(before) if cost < cheapest else choice
                cheapest = min(cheapest, cost)
            reach[node], came_from[node] = cheapest, choice
        begin, end = low, high
    node = home
    for _ in range(count - 1):
        at = at - 1 if at else count - 1
        node = came_from[node]
        tour[at] = node
    return float(reach[home])


@bare_kernel
def insert(graph: Graph, bench: Bench, size: int, overlooked: float) -> None:
    """Fills the trial's first `size` nodes up from the removed sets, in random order, each where it adds least."""
    trial, removed = bench.trial, bench.removed
    for waiting in range(len(trial) - size, 0, -1):
        drawn = _below(bench.dice, waiting)
        group, removed[drawn] = removed[drawn], removed[waiting - 1]
        cheapest, place, choice = math.inf, 0, graph.first[group]
        before = trial[size - 1]
        for at in range(size):
            after = trial[at]
            saved = graph.out[before, after]
            at_least = graph.least[graph.set_of[before], group] + graph.least[group, graph.set_of[after]] - saved
            if at_least < cheapest and _chance(bench.dice) >= overlooked:
                for node in range(graph.first[group], graph.first[group + 1]):
                    added = graph.out[before, node] + graph.into[after, node] - saved
                    if added < cheapest:
                        cheapest, place, choice = added, at, node
            before = after
        for at in range(size, place, -1):
            trial[at] = trial[at - 1]
        trial[place] = choice
        size += 1


@bare_kernel
def _reverse(tour: Ints, low: int, high: int) -> None:
    for step in range((high - low) // 2):
        tour[low + step], tour[high - 1 - step] = tour[high - 1 - step], tour[low + step]


@bare_kernel
def _rewire(graph: Graph, bench: Bench, centre: int) -> None:
    """Joins the trial's first set to a near one by turning a stretch round, or by swapping two stretches."""
    trial, count = bench.trial, len(bench.trial)
    other, at = graph.near[centre, 1 + _below(bench.dice, min(count - 1, 8))], 1
    while graph.set_of[trial[at]] != other:
        at += 1
    kind = _below(bench.dice, 3)
    if kind == 2:
        end = at + 1 + _below(bench.dice, count - at)
        _reverse(trial, 1, at)
        _reverse(trial, at, end)
        _reverse(trial, 1, end)
    else:
        _reverse(trial, at if kind else 1, count if kind else at + 1)


@bare_kernel
def _remove(graph: Graph, bench: Bench, centre: int) -> int:
    """Takes stretches out around a set. Returns how many nodes remain."""
    trial, place, count = bench.trial, bench.place, len(bench.trial)
    for at in range(count):
        place[graph.set_of[trial[at]]] = at
    wanted = 1 + _below(bench.dice, min(count - 1, MOST_REMOVED))
    longest, taken = 1 + _below(bench.dice, wanted), 0
    for rank in range(count):
        middle = place[graph.near[centre, rank]]
        if taken == wanted:
            break
        if middle >= 0:
            length = min(1 + _below(bench.dice, 2 * longest), wanted - taken)
            begin = middle + count - _below(bench.dice, length)
            for at in range(begin, begin + length):
                group = graph.set_of[trial[at % count]]
                if place[group] >= 0:
                    place[group], bench.removed[taken] = -1, group
                    taken += 1
    size = 0
    for at in range(count):
        if place[graph.set_of[trial[at]]] >= 0:
            trial[size] = trial[at]
            size += 1
    return size


@bare_kernel
def anneal(graph: Graph, bench: Bench, tour: Ints, best: Ints, costs: Floats, temperatures: Floats) -> None:
    """One step for each temperature. `costs` holds those of `tour` and `best`; all three are updated."""
    trial, count = bench.trial, len(tour)
    for step in range(len(temperatures)):
        turn = _below(bench.dice, count)
        for at in range(count):
            trial[at] = tour[at + turn if at + turn < count else at + turn - count]
        centre = graph.set_of[trial[0]]
        if _chance(bench.dice) < _REWIRED_SHARE:
            _rewire(graph, bench, centre)
            centre = graph.set_of[trial[_below(bench.dice, count)]] if _chance(bench.dice) < 0.3 else centre
        insert(graph, bench, _remove(graph, bench, centre), _OVERLOOKED_SHARE * _chance(bench.dice))
        cost = choose_nodes(graph, bench, trial, _below(bench.dice, count))
        if cost <= costs[0] - temperatures[step] * math.log(1.0 - _chance(bench.dice)):
            costs[0] = cost
            for at in range(count):
                tour[at] = trial[at]
            if cost < costs[1]:
                costs[1] = cost
                for at in range(count):
                    best[at] = trial[at]
