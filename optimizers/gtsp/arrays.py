"""The optimizer on plain arrays, for callers that solve many times. Nodes are numbered from 0 here."""

import math
import random
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints
from optimizers.gtsp.bounds import Walks, neighbour_bound
from optimizers.gtsp.exact import compile_kernel, prove
from optimizers.gtsp.graph import Graph, graph_of
from optimizers.gtsp.models import MOST_EXACT_SETS
from optimizers.gtsp.record import Record
from optimizers.gtsp.search import Search
from optimizers.stop import Deadline, Stop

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
    stop: Stop,
    seed: int,
    *,
    exact: bool | None = None,
    start: Sequence[int] | None = None,
    effort: float = 1.0,
) -> Tour:
    """The cheapest closed tour found through one node of each set. An infinite cost forbids an edge or a node.

    `exact` asks for a proof by dynamic programming, by default whenever there are few enough sets. The result is never
    worse than `start`. The search ends at `stop` or after work in proportion to `effort`, whichever comes first; an
    infinite effort uses the whole time limit, on two threads. Call `warm_up` first to keep compiling off the clock.
    """
    if exact and len(sets) > MOST_EXACT_SETS:
        raise ValueError(f"the exact method takes at most {MOST_EXACT_SETS} sets, not {len(sets)}")
    if effort == math.inf and stop.seconds is None:
        raise ValueError("an infinite effort needs a time limit")
    if not len(sets) or not all(map(len, sets)):
        raise ValueError("there should be at least one set, and a node in each")
    deadline, rng = stop.deadline(), random.Random(seed)
    costs = np.asarray(costs, dtype=float)
    node_costs = np.zeros(len(costs)) if node_costs is None else np.asarray(node_costs, dtype=float)
    if not (costs.min() > -math.inf and node_costs.min() > -math.inf):
        raise ValueError("a cost is NaN or minus infinity")
    if len(sets) == 1:
        cost, node = min((float(node_costs[node]), int(node)) for node in sets[0])
        return Tour((node,) if cost < math.inf else (), cost, cost, cost < math.inf)
    record = Record(graph_of(costs, node_costs, sets), deadline)
    search = Search(record, rng)
    search.begin(None if start is None else _renumbered(record.graph, start))
    record.prove(neighbour_bound(record.graph))
    _improve(record, search, rng, len(sets) <= MOST_EXACT_SETS if exact is None else exact, effort, stop)
    if record.cost > record.graph.ceiling:
        return Tour((), math.inf, math.inf if record.proved else record.bound, False)
    nodes = record.graph.given[record.tour]
    nodes = np.roll(nodes, -int(np.isin(nodes, sets[0]).argmax()))
    cost = math.fsum([*costs[nodes, np.roll(nodes, -1)], *node_costs[nodes]])
    return Tour(tuple(nodes.tolist()), cost, cost if record.proved else record.bound, record.proved)


def compile_kernels() -> None:
    record = Record(graph_of(np.ones((3, 3)), np.zeros(3), [[0], [1], [2]]), Deadline())
    search = Search(record, random.Random(0))
    search.begin(None)
    search.run(0.1)
    compile_kernel(record)


def _improve(record: Record, search: Search, rng: random.Random, exact: bool, effort: float, stop: Stop) -> None:
    with ThreadPoolExecutor(1) as pool:
        try:
            second = None
            if effort == math.inf:
                second = pool.submit(Search(record, random.Random(rng.getrandbits(62))).run, effort)
            search.run(effort if second is None else 1.0)
            if exact:
                prove(record)
            else:
                _bound(record, effort, Deadline(_BOUND_SHARE * (stop.seconds or math.inf)))
            if second is not None:
                search.run(effort)
                second.result()
        finally:
            record.call_off()


def _bound(record: Record, effort: float, deadline: Deadline) -> None:
    graph = record.graph
    rounds = int(min(_MOST_BOUND_ROUNDS, effort * _BOUND_WORK_AN_EFFORT / (graph.out.size * len(graph.least))))
    if rounds >= _FEWEST_BOUND_ROUNDS and not record.over:
        record.prove(Walks(graph).tighten(record, range(graph.first[1]), rounds, deadline))


def _renumbered(graph: Graph, start: Sequence[int]) -> Ints:
    index = {node: at for at, node in enumerate(graph.given.tolist())}
    tour = np.array([index[node] for node in start if node in index], np.int64)
    if len(tour) != len(start) or sorted(graph.set_of[tour]) != list(range(len(graph.least))):
        raise ValueError("start should have one node of every set")
    return tour
