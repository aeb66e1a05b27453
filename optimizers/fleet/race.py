"""What the searches of one `solve` share: the clock, the best schedule and the bound."""

import math

from optimizers.fleet.bounds import lower_bound_s
from optimizers.fleet.shop import Plan, Shop
from optimizers.fleet.timing import Timed, timed
from optimizers.race import BaseRace
from optimizers.stop import Deadline

_FLOAT_NOISE = 1e-12


class Race(BaseRace):
    def __init__(self, shop: Shop, first: Plan, deadline: Deadline, reserve_s: float = 0.0) -> None:
        super().__init__(deadline, reserve_s)
        self.shop, self.best, self.bound_s = shop, timed(shop, first), 0.0
        self.step_s = shop.step_s()
        self.prove(lower_bound_s(shop))

    @property
    def proved(self) -> bool:
        return self.is_least(self.best.makespan_s)

    def is_least(self, makespan_s: float) -> bool:
        return makespan_s <= self.bound_s * (1 + _FLOAT_NOISE)

    def offer(self, plan: Plan) -> None:
        times = timed(self.shop, plan)
        with self._lock:
            if _beats(times, self.best):
                self.best = times

    def prove(self, bound_s: float) -> None:
        if self.step_s:
            # Every makespan is a whole number of steps.
            bound_s = float(math.ceil(bound_s / self.step_s * (1 - _FLOAT_NOISE)) * self.step_s)
        with self._lock:
            self.bound_s = max(self.bound_s, bound_s)


def _beats(times: Timed, other: Timed) -> bool:
    if math.isclose(times.makespan_s, other.makespan_s, rel_tol=_FLOAT_NOISE):
        return times.job_ends_s < other.job_ends_s
    return times.makespan_s < other.makespan_s
