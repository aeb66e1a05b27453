"""Cools the annealing, again and again while there is time."""

import math
import random

from optimizers.fleet.annealing import anneal, bench_for
from optimizers.fleet.race import Race
from optimizers.fleet.shop import NONE
from optimizers.stop import Deadline

_STEPS_PER_S = 1e8  # roughly; it only guides how hot a cooling starts
_SLICE = 500_000  # steps between two looks at the clock
_FEWEST_SLICES = 16


class LocalSearch:
    def __init__(self, race: Race, rng: random.Random, temper: float = 1.0) -> None:
        self._race, self._rng, self._bench = race, random.Random(rng.random()), bench_for(race.shop)
        self._tasks = len(race.shop.job)
        # Where robots operate the machines, a task is long but a move only changes the travel to it.
        self._temper = temper * (0.5 if (race.shop.origin != NONE).all() else 1.0)
        self._task_s = float((race.shop.carry_s + race.shop.work_s).mean())
        # Beyond this, starting afresh pays better than cooling more slowly.
        self._longest = 15_000 * self._tasks**2
        self.quick_work = min(self._longest, max(20_000_000, 50_000 * self._tasks))

    def run(self, work: float = math.inf) -> None:
        """Searches until the race is over or about `work` steps are done."""
        while work > 0 and not self._race.over:
            cooling = min(work, self._longest)
            self._cool(cooling)
            work -= cooling

    def _cool(self, work: float) -> None:
        race, given_s = self._race, self._race.left_s
        affordable = max(min(work, given_s * _STEPS_PER_S), 1.0)
        # With time for a whole cooling, it can afford to forget the plan that it starts from.
        afresh = affordable >= self._longest / 2
        # Measured in mean task times. A large shop, or one that there is little time for, must be kept cooler.
        hot = 0.2 * min(1.0, 40 / self._tasks) ** 0.25
        if not afresh:
            hot *= self._temper * min(1.0, affordable / self._tasks / 400_000) ** 0.5
        cold = min(0.45 * hot, max(0.005, 3.6 / self._tasks))
        plan, best, best_s = race.best.plan.copy(), race.best.plan.copy(), race.best.makespan_s
        steps = int(min(_SLICE, work / _FEWEST_SLICES)) + 1
        done, progress, thrift = 0, 0.0, 0.0 if afresh else 0.3
        while progress < 1 and not race.over and not race.is_least(best_s):
            heat_s = self._task_s * (4 if afresh and not done else 1) * hot * (cold / hot) ** progress
            best_s = anneal(race.shop, self._bench, plan, best, best_s, heat_s, False, steps, self._seed(), thrift)
            done += steps
            progress = max(done / work, 1 - race.left_s / given_s if race.is_timed else 0)
        race.offer(best)

    def tidy(self, deadline: Deadline) -> None:
        """Makes the jobs of the best plan end early, as far as its makespan allows."""
        race, plan = self._race, self._race.best.plan.copy()
        steps = min(_SLICE, self.quick_work // 60) + 1
        for heat in (0.4, 0.3, 0.2, 0.1, 0.05, 0.0, 0.0, 0.0):
            if deadline.passed:
                break
            if not heat:
                plan = race.best.plan.copy()
            anneal(
                race.shop,
                self._bench,
                plan,
                plan,
                race.best.makespan_s,
                heat * self._task_s,
                True,
                steps,
                self._seed(),
                0.0,
            )
            race.offer(plan)

    def _seed(self) -> int:
        return self._rng.getrandbits(31)
