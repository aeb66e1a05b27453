"""From a problem to its result. numba is loaded only when something is solved."""

import functools
import math
import time

from optimizers.gtsp.models import Problem, Result
from optimizers.stop import Stop

_NO_LIMIT = Stop()
_EFFORT_WITHOUT_LIMIT = 10.0


def solve(problem: Problem, stop: Stop = _NO_LIMIT, seed: int = 0) -> Result:
    """The cheapest tour found. A time limit is used up unless the tour is proved optimal sooner."""
    import numpy as np

    from optimizers.gtsp.arrays import best_tour

    warm_up()
    began = time.perf_counter()
    costs = np.array(problem.costs, dtype=float)
    costs[np.isnan(costs)] = math.inf
    if stop.seconds is not None:
        stop = Stop(seconds=max(0.0, stop.seconds - (time.perf_counter() - began)))
    tour = best_tour(
        costs,
        np.array(problem.node_costs) if problem.node_costs else None,
        [[node - 1 for node in nodes] for nodes in problem.sets],
        stop,
        seed,
        exact={"best": None, "exact": True, "search": False}[problem.method],
        effort=1.0 if problem.method == "exact" else _EFFORT_WITHOUT_LIMIT if stop.seconds is None else math.inf,
    )
    seconds = time.perf_counter() - began
    if tour.nodes:
        return Result(
            status="optimal" if tour.is_optimal else "feasible",
            objective=_plain(tour.cost),
            bound=_plain(tour.bound),
            tour=tuple(node + 1 for node in tour.nodes),
            solve_seconds=seconds,
        )
    if tour.bound == math.inf:
        return Result(status="infeasible", reason="every tour needs a forbidden edge", solve_seconds=seconds)
    reason = "no tour without a forbidden edge was found; there may be one"
    return Result(status="unknown", bound=_plain(tour.bound), reason=reason, solve_seconds=seconds)


@functools.cache
def warm_up() -> None:
    """Loads and compiles the kernels, which `solve` would otherwise do before it starts its clock."""
    from optimizers.gtsp.arrays import compile_kernels

    compile_kernels()


def _plain(cost: float) -> int | float:
    return int(cost) if cost.is_integer() else cost
