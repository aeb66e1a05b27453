"""Large-neighbourhood search: many short annealing runs, some from new tours and some from the best one."""

import random

import numpy as np

from optimizers.compiled import Ints
from optimizers.gtsp import moves
from optimizers.gtsp.graph import legs
from optimizers.gtsp.race import Race

_STEPS_A_SET = 100  # what an effort of 1 buys
_RUN_STEPS_A_PAIR_OF_SETS, _SHORTEST_RUN = 0.8, 100
_HOT, _WARM, _COLD = 0.6, 0.35, 0.05  # times the mean by which a leg exceeds the cheapest way into its set
_WORK_BETWEEN_CLOCK_READINGS = 3_000_000


class Search:
    def __init__(self, race: Race, rng: random.Random) -> None:
        self._race, self._graph, self._rng = race, race.graph, rng
        self._bench = moves.bench_for(self._graph, rng.getrandbits(62))
        self._count = len(self._graph.least)
        work_a_step = int((np.diff(self._graph.first) ** 2).sum()) + moves.MOST_REMOVED * len(self._graph.out)
        self._steps_at_once = max(1, _WORK_BETWEEN_CLOCK_READINGS // work_a_step)

    def begin(self, start: Ints | None) -> None:
        """Gives the race a decent tour, even when the time is up."""
        tour = self._built() if start is None else start
        moves.choose_nodes(self._graph, self._bench, tour, int(tour.argmin()))
        self._race.offer(tour)

    def run(self, effort: float) -> None:
        steps_left, from_best = effort * _STEPS_A_SET * self._count, True
        while steps_left >= 1 and not self._race.over:
            steps = int(
                min(steps_left, _SHORTEST_RUN + _RUN_STEPS_A_PAIR_OF_SETS * self._count * min(self._count, 300))
            )
            self._anneal(self._race.tour.copy() if from_best else self._built(), steps, _WARM if from_best else _HOT)
            steps_left, from_best = steps_left - steps, self._rng.random() < 0.25

    def _built(self) -> Ints:
        graph, bench = self._graph, self._bench
        bench.trial[0] = self._rng.randrange(len(graph.out))
        bench.removed[:-1] = np.delete(np.arange(self._count), graph.set_of[bench.trial[0]])
        moves.insert(graph, bench, 1, 0.0)
        return bench.trial.copy()

    def _anneal(self, tour: Ints, steps: int, heat: float) -> None:
        graph, race, best = self._graph, self._race, tour.copy()
        costs = np.full(2, legs(graph, tour).sum())
        temperatures = self._usual_excess() * np.geomspace(heat, _COLD, steps)
        for done in range(0, steps, self._steps_at_once):
            moves.anneal(graph, self._bench, tour, best, costs, temperatures[done : done + self._steps_at_once])
            if race.over:
                break
        race.offer(best)
        # The steps keep one node fixed while they choose the others. Trying each of a set's nodes makes that exact.
        anchor = int(best.argmin())
        for node in range(graph.first[1]):
            if race.over:
                break
            best[anchor] = node
            if moves.choose_nodes(graph, self._bench, best, anchor) < race.cost:
                race.offer(best)

    def _usual_excess(self) -> float:
        graph, tour = self._graph, self._race.tour
        paid = legs(graph, tour)
        excess = (paid - graph.least.min(axis=0)[graph.set_of[tour]])[paid < graph.forbidden]
        return float(excess.sum() / max(1, len(excess)))
