"""Held and Karp's dynamic programme over the sets visited and the last node.

A state is kept only if the cheapest walk home from it could still beat the race, so few of them ever exist.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizers.compiled import Floats, Ints, bare_kernel
from optimizers.gtsp.bounds import Walks
from optimizers.gtsp.graph import Graph
from optimizers.gtsp.race import Race
from optimizers.stop import Deadline

MOST_STATES = 40_000_000  # of 16 bytes; memory is taken only as they are made
_WORK_BETWEEN_CLOCK_READINGS = 20_000_000
_SHARES_OF_THE_GAP = (0.25, 0.25, 0.33, 0.5, 1.0)
_FULL = -1


class _States(NamedTuple):
    """A linked list for each subset of the sets. Bit 0 stands for set 1, and state 0 for the end of a list."""

    head: NDArray[np.int32]
    link: NDArray[np.int32]
    node: NDArray[np.int32]
    cost: Floats
    used: Ints
    reach: Floats


def prove(race: Race, most_states: int = MOST_STATES) -> None:
    """Makes the best tour optimal, unless time or memory runs out; then it keeps the best tour and bound so far."""
    walks, count, homes = Walks(race.graph), len(race.tour), range(race.graph.first[1])
    race.prove(walks.tighten(race, homes, 4 * count, Deadline()))
    prizes, bounds = [], []
    for home in homes:
        rounds = count if len(homes) > 1 else 0
        bounds.append(max(race.bound, walks.tighten(race, range(home, home + 1), rounds, Deadline())))
        prizes.append(walks.prizes)
    race.prove(min(bounds))
    # States multiply with the cutoff, so low ones come cheap. They raise the bound, or find a tour that was missed.
    for share in _SHARES_OF_THE_GAP:
        cutoff = race.bound + share * (race.cutoff - race.bound) if share < 1 else math.inf
        for home in homes:
            if bounds[home] < min(cutoff, race.cutoff):
                walks.prizes = prizes[home]
                if not _exhaust(race, walks, home, min(cutoff, race.cutoff), most_states):
                    return
        race.prove(min(cutoff, race.cost))


def _exhaust(race: Race, walks: Walks, home: int, cutoff: float, most_states: int) -> bool:
    """Offers the best tour through `home` if it costs less than `cutoff`. False if that could not be settled."""
    if walks.measure(race, range(home, home + 1)) == -math.inf:
        return False
    graph, subsets = race.graph, 1 << (len(race.tour) - 1)
    size = min(most_states, subsets * len(graph.out)) + 2
    head, link, node = np.zeros(subsets, np.int32), np.empty(size, np.int32), np.empty(size, np.int32)
    states = _States(head, link, node, np.empty(size), np.array([2]), np.empty(len(graph.out)))
    head[0], link[1], node[1], states.cost[1] = 1, 0, home, 0.0
    subset = 0
    while subset < subsets - 1:
        subset = _expand(graph, states, walks.prizes, walks.rest, cutoff, subset)
        if subset == _FULL or race.over:
            return False
    if head[-1]:
        race.offer(_traced(graph, states, home))
    return True


def _traced(graph: Graph, states: _States, home: int) -> Ints:
    backwards, subset = [home], len(states.head) - 1
    while subset:
        ways, state = [], states.head[subset]
        while state:
            ways.append((states.cost[state] + graph.out[states.node[state], backwards[-1]], states.node[state]))
            state = states.link[state]
        backwards.append(min(ways)[1])
        subset ^= 1 << int(graph.set_of[backwards[-1]] - 1)
    return np.array(backwards[::-1], np.int64)


@bare_kernel
def _expand(graph: Graph, states: _States, prizes: Floats, rest: Floats, cutoff: float, begin: int) -> int:
    """Extends the states of each subset from `begin` on by one node, for a while. Returns where to go on."""
    reach, work = states.reach, 0
    for subset in range(begin, len(states.head) - 1):
        state = states.head[subset]
        if not state:
            continue
        if work > _WORK_BETWEEN_CLOCK_READINGS:
            return subset
        for node in range(len(reach)):
            reach[node] = math.inf
        while state:
            row, cost = graph.out[states.node[state]], states.cost[state]
            for node in range(len(reach)):
                reach[node] = min(reach[node], cost + row[node])
            state, work = states.link[state], work + len(reach)
        ahead, owed = -1, 0.0
        for group in range(1, len(prizes)):
            if not subset >> (group - 1) & 1:
                ahead, owed = ahead + 1, owed + prizes[group]
        for group in range(1, len(prizes)):
            larger = subset | 1 << (group - 1)
            if larger == subset:
                continue
            for node in range(graph.first[group], graph.first[group + 1]):
                if reach[node] + rest[ahead, 0, node] + owed - prizes[group] < cutoff:
                    new = states.used[0]
                    if new == len(states.cost):
                        return _FULL
                    states.link[new], states.node[new], states.cost[new] = states.head[larger], node, reach[node]
                    states.head[larger], states.used[0] = new, new + 1
    return len(states.head) - 1


def compile_kernel(race: Race) -> None:
    _exhaust(race, Walks(race.graph), 0, math.inf, MOST_STATES)
