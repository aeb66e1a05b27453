"""What the searches and proofs of one call share: the best tour, the bound and the clock."""

import math

from optimizers.compiled import Ints
from optimizers.gtsp.graph import Graph, legs
from optimizers.race import BaseRace
from optimizers.stop import Deadline

_FLOAT_NOISE = 1e-11


class Race(BaseRace):
    def __init__(self, graph: Graph, deadline: Deadline) -> None:
        super().__init__(deadline)
        self.graph = graph
        self.tour: Ints = graph.first[:-1].copy()
        self.cost, self.bound = math.fsum(legs(graph, self.tour)), -math.inf

    @property
    def cutoff(self) -> float:
        """Whatever cannot cost less than this cannot improve on the best tour."""
        if self.cost > self.graph.ceiling:
            return self.graph.ceiling
        noise = _FLOAT_NOISE * abs(self.cost)
        return min(self.cost, self.cost - 0.99 + noise) if self.graph.is_whole else self.cost - noise

    @property
    def proved(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, tour: Ints) -> None:
        cost = math.fsum(legs(self.graph, tour))
        with self._lock:
            if cost < self.cost:
                self.tour, self.cost = tour.copy(), cost

    def prove(self, bound: float) -> None:
        if self.graph.is_whole and math.isfinite(bound):
            bound = max(math.floor(bound), math.ceil(bound - 0.01 - _FLOAT_NOISE * abs(bound)))
        self.bound = max(self.bound, float(bound))
