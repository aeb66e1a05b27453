"""The optimizer on plain arrays, for callers that solve many times. Nodes are numbered from 0 here."""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints
from optimizers.gtsp.bounds import Walks, neighbour_bound
from optimizers.gtsp.exact import compile_kernel, prove
from optimizers.gtsp.graph import Graph, graph_of
from optimizers.gtsp.models import MOST_EXACT_SETS
from optimizers.gtsp.race import Race
from optimizers.gtsp.search import Search
from optimizers.stop import Deadline

_BOUND_SHARE = 0.3  # of one thread's time
_BOUND_WORK_AN_EFFORT = 1e8
_FEWEST_BOUND_ROUNDS, _MOST_BOUND_ROUNDS = 20, 1000


class Tour(NamedTuple):
    """Without a tour, `nodes` is empty and `cost` infinite; so is `bound` when it is proved that there is none."""

    nodes: tuple[int, ...]  # begins in the first set
    cost: float
    bound: float
    is_optimal: bool


def best_tour(
    costs: Floats,
    node_costs: Floats | None,
    sets: Sequence[Sequence[int]],
    deadline: Deadline,
    seed: int,
    *,
    exact: bool | None = None,
    start: Sequence[int] | None = None,
    effort: float = 1.0,
) -> Tour:
    """The cheapest closed tour found through one node of each set. An infinite cost forbids an edge or a node.

    `exact` asks for a proof by dynamic programming, by default whenever there are few enough sets. The result is never
    worse than `start`. The search ends at the deadline or after work in proportion to `effort`, whichever comes first;
    an infinite effort uses the whole time limit, on two threads. Call `warm_up` first to keep compiling off the clock.
    """
    if exact and len(sets) > MOST_EXACT_SETS:
        raise ValueError(f"the exact method takes at most {MOST_EXACT_SETS} sets, not {len(sets)}")
    if effort == math.inf and not deadline.is_set:
        raise ValueError("an infinite effort needs a time limit")
    if not len(sets) or not all(map(len, sets)):
        raise ValueError("there should be at least one set, and a node in each")
    rng, given_s = random.Random(seed), deadline.left_s
    costs = np.asarray(costs, dtype=float)
    node_costs = np.zeros(len(costs)) if node_costs is None else np.asarray(node_costs, dtype=float)
    if not (costs.min() > -math.inf and node_costs.min() > -math.inf):
        raise ValueError("a cost is NaN or minus infinity")
    if len(sets) == 1:
        cost, node = min((float(node_costs[node]), int(node)) for node in sets[0])
        return Tour((node,) if cost < math.inf else (), cost, cost, cost < math.inf)
    race = Race(graph_of(costs, node_costs, sets), deadline)
    search = Search(race, rng)
    search.begin(None if start is None else _renumbered(race.graph, start))
    race.prove(neighbour_bound(race.graph))
    _improve(race, search, rng, len(sets) <= MOST_EXACT_SETS if exact is None else exact, effort, given_s)
    if race.cost > race.graph.ceiling:
        return Tour((), math.inf, math.inf if race.proved else race.bound, False)
    nodes = race.graph.given[race.tour]
    nodes = np.roll(nodes, -int(np.isin(nodes, sets[0]).argmax()))
    cost = math.fsum([*costs[nodes, np.roll(nodes, -1)], *node_costs[nodes]])
    return Tour(tuple(nodes.tolist()), cost, cost if race.proved else race.bound, race.proved)


def compile_kernels() -> None:
    race = Race(graph_of(np.ones((3, 3)), np.zeros(3), [[0], [1], [2]]), Deadline())
    search = Search(race, random.Random(0))
    search.begin(None)
    search.run(0.1)
    compile_kernel(race)


def _improve(race: Race, search: Search, rng: random.Random, exact: bool, effort: float, given_s: float) -> None:
    def search_and_prove(first_effort: float) -> None:
        search.run(first_effort)
        if exact:
            prove(race)
        else:
            _bound(race, effort, Deadline(_BOUND_SHARE * given_s))

    if effort < math.inf:
        search_and_prove(effort)
        return
    second = Search(race, random.Random(rng.getrandbits(62)))
    with race.beside(lambda: second.run(effort)):
        search_and_prove(1.0)
        search.run(effort)


def _bound(race: Race, effort: float, deadline: Deadline) -> None:
    graph = race.graph
    rounds = int(min(_MOST_BOUND_ROUNDS, effort * _BOUND_WORK_AN_EFFORT / (graph.out.size * len(graph.least))))
    if rounds >= _FEWEST_BOUND_ROUNDS and not race.over:
        race.prove(Walks(graph).tighten(race, range(graph.first[1]), rounds, deadline))


def _renumbered(graph: Graph, start: Sequence[int]) -> Ints:
    index = {node: at for at, node in enumerate(graph.given.tolist())}
    tour = np.array([index[node] for node in start if node in index], np.int64)
    if len(tour) != len(start) or sorted(graph.set_of[tour]) != list(range(len(graph.least))):
        raise ValueError("start should have one node of every set")
    return tour
