"""The problem as the kernels see it: each set's nodes side by side, and one finite cost for every edge."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints


class Graph(NamedTuple):
    """Set 0 is a smallest one. Set `s` holds the nodes from `first[s]` up to `first[s + 1]`."""

    out: Floats  # [from, to], with the cost of the node that is reached
    into: Floats  # the same, [to, from]
    first: Ints
    set_of: Ints
    given: Ints  # the caller's number for each node
    least: Floats  # the cheapest edge from set to set
    near: Ints  # for each set, all sets by closeness
    ceiling: float  # a tour costs more than this exactly when it has a forbidden edge
    forbidden: float  # what such an edge costs
    is_whole: bool  # every tour costs a whole number


def graph_of(costs: Floats, node_costs: Floats, sets: Sequence[Sequence[int]]) -> Graph:
    """Needs two sets or more."""
    ordered = sorted(sets, key=len)
    sizes = [len(nodes) for nodes in ordered]
    given = np.concatenate(ordered).astype(np.int64)
    first = np.concatenate([[0], np.cumsum(sizes)])
    set_of = np.repeat(np.arange(len(sizes)), sizes)
    out = costs.take(given, axis=0).take(given, axis=1) + node_costs[given]
    for begin, end in pairwise(first):
        out[begin:end, begin:end] = np.inf
    is_allowed = np.isfinite(out)
    allowed = out[is_allowed] if is_allowed.any() else np.zeros(1)
    lowest, highest = float(allowed.min()), float(allowed.max())
    margin = max(abs(lowest), abs(highest)) or 1.0
    ceiling = len(sizes) * highest + margin
    forbidden = ceiling - (len(sizes) - 1) * lowest + margin
    np.minimum(out, forbidden, out=out)
    least = np.minimum.reduceat(np.minimum.reduceat(out, first[:-1], axis=1), first[:-1], axis=0)

    closeness = least + least.T
    np.fill_diagonal(closeness, -np.inf)
    near = np.ascontiguousarray(closeness.argsort(axis=1, kind="stable"))
    is_whole = bool((allowed == np.rint(allowed)).all())
    into, least = np.ascontiguousarray(out.T), np.ascontiguousarray(least)
    return Graph(out, into, first, set_of, given, least, near, ceiling, forbidden, is_whole)


def legs(graph: Graph, tour: Ints) -> Floats:
    """The cost of reaching each node of a tour."""
    return graph.out[np.roll(tour, 1), tour]
