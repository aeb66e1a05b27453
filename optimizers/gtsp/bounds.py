"""Lower bounds on the cost of a tour.

A walk has as many legs as a tour and never turns straight back, but may visit a set twice and miss another. The
cheapest one is quick to find. A prize for each set, paid back in the end, steers it towards being a tour.
"""

import math

import numpy as np

from optimizers.compiled import Floats, Ints, bare_kernel
from optimizers.gtsp.graph import Graph
from optimizers.gtsp.race import Race
from optimizers.stop import Deadline

_PATIENCE, _SMALLEST_STRIDE, _MOMENTUM = 8, 0.004, 0.6


def neighbour_bound(graph: Graph) -> float:
    """Every set is entered and left once, and a node pays for half of its cheapest ways in and out."""
    entering = graph.least.min(axis=0)
    by_sets = entering.sum() + (graph.least - entering).min(axis=1).sum()
    by_nodes = np.minimum.reduceat(graph.out.min(axis=0) + graph.out.min(axis=1), graph.first[:-1]).sum() / 2
    return float(max(by_sets, by_nodes))


class Walks:
    """`rest[k, 0, node]` is the cheapest way home over k more sets, less their prizes.

    `rest[k, 1, node]` is the cheapest that goes on to another set than that one does.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph, count, nodes = graph, len(graph.least), len(graph.out)
        self.prizes: Floats = graph.least.min(axis=0)
        self.prizes[0] = 0.0
        self.rest = np.full((count, 2, nodes), math.inf)
        self._onward, self._scratch = np.zeros((count, 2, nodes), np.int64), np.zeros(nodes)

    def tighten(self, race: Race, homes: range, rounds: int, deadline: Deadline) -> float:
        """A bound on the tours through one of `homes`, which are in set 0, by subgradient ascent on the prizes."""
        best, best_prizes, stride, idle = -math.inf, self.prizes, 1.0, 0
        direction = np.zeros(len(self.prizes))
        for _ in range(rounds):
            bound = self.measure(race, homes)
            if bound > best:
                best, best_prizes, idle = bound, self.prizes, 0
            elif (idle := idle + 1) == _PATIENCE:
                stride, idle = stride / 2, 0
            if best >= race.cutoff or stride < _SMALLEST_STRIDE or race.over or deadline.passed:
                break
            walk = self._cheapest(homes)
            missed = 1 - np.bincount(self._graph.set_of[walk], minlength=len(walk))
            if not missed.any():
                race.offer(walk)
                break
            direction = missed + _MOMENTUM * direction
            length = float(max(direction @ direction, missed @ missed))
            self.prizes = self.prizes + stride * (min(race.cost, self._graph.ceiling) - bound) / length * direction
        self.prizes = best_prizes
        return best

    def measure(self, race: Race, homes: range) -> float:
        """Fills `rest` for the present prizes and returns their bound, or minus infinity if the time ran out."""
        self.rest[0] = self._graph.out[:, homes.start : homes.stop].min(axis=1)
        for ahead in range(1, len(self.rest)):
            if race.over:
                return -math.inf
            extend(self._graph, self.prizes, self.rest, self._onward, self._scratch, ahead)
        return float(self.rest[-1, 0, homes.start : homes.stop].min() + self.prizes.sum())

    def _cheapest(self, homes: range) -> Ints:
        set_of, walk = self._graph.set_of, [homes[self.rest[-1, 0, homes.start : homes.stop].argmin()]]
        for choices in self._onward[:0:-1]:
            turns_back = len(walk) > 1 and set_of[choices[0, walk[-1]]] == set_of[walk[-2]]
            walk.append(choices[int(turns_back), walk[-1]])
        return np.array(walk, np.int64)


@bare_kernel
def extend(graph: Graph, prizes: Floats, rest: Floats, onward: Ints, beyond: Floats, ahead: int) -> None:
    first, set_of, count = graph.first, graph.set_of, len(prizes)
    for group in range(0 if ahead == count - 1 else 1, 1 if ahead == count - 1 else count):
        for node in range(first[1], len(beyond)):
            turns_back = ahead > 1 and set_of[onward[ahead - 1, 0, node]] == group
            beyond[node] = rest[ahead - 1, 1 if turns_back else 0, node] - prizes[set_of[node]]
        for node in range(first[group], first[group + 1]):
            beyond[node] = math.inf
        for node in range(first[group], first[group + 1]):
            best, second, best_to, second_to = math.inf, math.inf, np.int64(0), np.int64(0)
            for index in range(np.uint64(first[1]), np.uint64(len(beyond))):
                cost = graph.out[np.uint64(node), index] + beyond[index]
                if cost < second:
                    to = np.int64(index)
                    if cost < best:
                        if set_of[to] != set_of[best_to]:
                            second, second_to = best, best_to
                        best, best_to = cost, to
                    elif set_of[to] != set_of[best_to]:
                        second, second_to = cost, to
            rest[ahead, 0, node], onward[ahead, 0, node] = best, best_to
            rest[ahead, 1, node], onward[ahead, 1, node] = second, second_to
