"""The thesis's genetic algorithms: chapter 2 for hard windows, paper I for soft ones, paper H for moving ones."""

import math
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Ints, kernel
from optimizers.feeding.cell import HARD, MOVING, Cell, lateness_s, next_opens_s, refills_of
from optimizers.feeding.repair import empty_walk, repair, shift
from optimizers.feeding.search import NOTHING, Found
from optimizers.stop import Budget

_POPULATION, _CROSSOVER, _MUTATION, _PATIENCE = 100, 0.8, 0.1, 100
_CHROMOSOME_STEPS = 1000  # What a chromosome costs however short it is.


class _Chromosome(NamedTuple):
    cost: float
    genes: Ints
    loads: Ints


def evolve(cell: Cell, budget: Budget, seed: int) -> Found:
    """Stops after a hundred generations without a gain, or when the budget is spent."""
    opening, rest = _urgent_first(cell)
    if rest is None:
        return NOTHING
    if not rest.refills.any():
        return Found(opening)
    breeder = _Breeder(rest, budget, seed)
    parents = breeder.founders()
    stale = 0
    while parents and stale < _PATIENCE and budget.left > 0:
        survivors = sorted(parents + breeder.offspring(parents), key=lambda one: one.cost)[:_POPULATION]
        stale = 0 if survivors[0].cost < parents[0].cost else stale + 1
        parents = survivors
    if not parents:
        return NOTHING
    steps = zip(parents[0].genes.tolist(), parents[0].loads.tolist(), strict=True)
    return Found(opening + [stop for place, loads in steps for stop in ([0, place] if loads else [place])])


class _Breeder:
    def __init__(self, cell: Cell, budget: Budget, seed: int) -> None:
        self._cell, self._budget, self._walk = cell, budget, empty_walk(cell)
        self._genes, self._random = refills_of(cell).place, np.random.default_rng(seed % 2**64)

    def founders(self) -> list[_Chromosome]:
        founders: list[_Chromosome] = []
        while len(founders) < _POPULATION and (founder := self._valid(self._random.permutation(self._genes))):
            founders.append(founder)
            if self._budget.left <= 0:
                break
        return sorted(founders, key=lambda one: one.cost)

    def offspring(self, parents: list[_Chromosome]) -> list[_Chromosome]:
        random, children = self._random, []
        fitness = parents[-1].cost - np.array([one.cost for one in parents])
        wheel = fitness / fitness.sum() if fitness.any() else None
        pairs = random.choice(len(parents), (_POPULATION, 2), p=wheel).tolist()
        spots = random.integers(len(self._genes), size=(_POPULATION, 4)).tolist()
        for (mother, father), (*cuts, origin, target) in zip(pairs, spots, strict=True):
            if random.random() >= _CROSSOVER or self._budget.left <= 0:
                continue
            genes = parents[mother].genes.copy()
            _order_crossover(genes, parents[father].genes, min(cuts), max(cuts) + 1, self._cell.refills.copy())
            if random.random() < _MUTATION and origin != target:
                shift(genes, origin, target, self._cell.windows != MOVING)
            if child := self._valid(genes):
                children.append(child)
        return children

    def _valid(self, genes: Ints) -> _Chromosome | None:
        """The repaired chromosome. One beyond repair gives way to random ones, while the budget lasts."""
        walk = self._walk
        while True:
            walk.genes[:] = genes
            cost = repair(self._cell, walk, int(self._random.integers(2**31)))
            self._budget.spend(int(walk.steps[0]) + _CHROMOSOME_STEPS)
            if cost < math.inf:
                return _Chromosome(cost, walk.genes.copy(), walk.loads.copy())
            if self._budget.left <= 0:
                return None
            genes = self._random.permutation(self._genes)


@kernel
def _order_crossover(child: Ints, father: Ints, since: int, until: int, missing: Ints) -> None:
    """Keeps the child's genes between the cuts, and fills the rest in the father's order from the second cut on."""
    for position in range(since, until):
        missing[child[position]] -= 1
    filled = until
    for position in range(until, until + len(father)):
        gene = father[position % len(father)]
        if missing[gene]:
            child[filled % len(child)], filled = gene, filled + 1
            missing[gene] -= 1


def _urgent_first(cell: Cell) -> tuple[list[int], Cell | None]:
    """The thesis has no urgent refills, so they open the tour. Also returns what is left, unless a window is missed."""
    order: list[int] = []
    here, carriers, free_s = cell.robot_at, cell.robot_carriers, cell.robot_free_s
    opens_s, refills = cell.first_opens_s.copy(), cell.refills.copy()
    for place in sorted(np.flatnonzero(cell.urgent * refills).tolist(), key=lambda place: opens_s[place]):
        if not carriers:
            order.append(0)
            here, carriers, free_s = 0, cell.capacity, free_s + cell.travel_s[here, 0] + cell.work_s[0]
        start_s = max(free_s + cell.travel_s[here, place], opens_s[place])
        late_s = lateness_s(start_s, opens_s[place] + cell.reserve_s[place])
        if late_s and cell.windows == HARD:
            return order, None
        opens_s[place] = next_opens_s(cell.windows, opens_s[place], start_s, late_s, cell.period_s[place])
        refills[place] -= 1
        order.append(place)
        here, carriers, free_s = place, carriers - 1, float(start_s + cell.work_s[place])
    robot = cell._replace(robot_at=here, robot_carriers=carriers, robot_free_s=free_s)
    return order, robot._replace(first_opens_s=opens_s, refills=refills, first_refill=np.cumsum(refills) - refills)
