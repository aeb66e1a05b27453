"""Runs the chosen method and reports its schedule. numba and OR-Tools are loaded only when they are needed."""

import functools
import math
import random
import time
from typing import Any

from optimizers.paint.models import Method, Problem, Result, Stroke, Way, Weights
from optimizers.stop import Stop

_NO_LIMIT = Stop()
_SWEPT_RATIOS = 0.005, 4.0  # of quality to time; outside them the schedules hardly change


def solve(problem: Problem, stop: Stop = _NO_LIMIT, seed: int = 0) -> Result:
    """The best schedule found. However short the time limit, there is one unless a hard window or a horizon forbids."""
    warm_up(problem.method)
    began = time.perf_counter()
    fields = _solve(problem, began + (math.inf if stop.seconds is None else stop.seconds), seed)
    return Result(**fields, solve_seconds=time.perf_counter() - began)


def sweep(problem: Problem, count: int, stop: Stop = _NO_LIMIT, seed: int = 0) -> list[tuple[Weights, Result]]:
    """Solves for `count` weightings that sum to 1: time alone, then ever more quality. `stop` holds for each."""
    least, most = _SWEPT_RATIOS
    ratios = [most * (least / most) ** (1 - step / (count - 1)) if step else 0.0 for step in range(count)]
    weightings = [Weights(time=round(1 / (1 + ratio), 4), quality=round(ratio / (1 + ratio), 4)) for ratio in ratios]
    results = [solve(problem.model_copy(update={"weights": weights}), stop, seed) for weights in weightings]
    return [(weights, _best_of(results, weights, own)) for weights, own in zip(weightings, results, strict=True)]


def _best_of(results: list[Result], weights: Weights, own: Result) -> Result:
    """The search for one weighting may have found a better schedule for another."""
    for other in results:
        if other.cycle_s is not None and other.penalty_s is not None:
            objective = weights.time * other.cycle_s + weights.quality * other.penalty_s
            if own.objective is None or objective < own.objective:
                status = "optimal" if own.status == "optimal" else "feasible"
                kept = {"status": status, "bound": own.bound, "solve_seconds": own.solve_seconds}
                own = other.model_copy(update=kept | {"objective": objective})
    return own


@functools.cache
def warm_up(method: Method = "best") -> None:
    """Loads and compiles what a method needs, which `solve` would otherwise do before it starts its clock."""
    ways = (Way(direction=1, start=(1,), end=(2,), seconds=1),)
    strokes = (Stroke(name="a", ways=ways), Stroke(name="b", ways=ways))
    problem = Problem(max_joint_speed=(1,), home=(0,), strokes=strokes, overlaps=(("a", "b"),), window_s=(20, 40))
    _solve(problem.model_copy(update={"method": method}), math.inf, 0)


def _solve(problem: Problem, ends_at: float, seed: int) -> dict[str, Any]:
    from optimizers.paint.bounds import obstacle, shortest_cycle_s
    from optimizers.paint.first_orders import nearest_first
    from optimizers.paint.race import Race
    from optimizers.paint.schedule import reported
    from optimizers.paint.workpiece import workpiece_of

    piece = workpiece_of(problem)
    cycle_s = shortest_cycle_s(piece)
    if reason := obstacle(problem, piece, cycle_s):
        return {"status": "infeasible", "reason": reason}
    race = Race(piece, nearest_first(piece), piece.time_weight * cycle_s, ends_at)
    if problem.method == "cp-sat" and not race.over:
        from optimizers.paint.cp_model import cp_sat

        cp_sat(race, random.Random(seed))
    elif problem.method != "nearest" and not race.over:
        from optimizers.paint.methods import best, local_search

        (best if problem.method == "best" else local_search)(race, random.Random(seed))
    if race.best.excess_s and race.settled:
        return {"status": "infeasible", "reason": f"no order of the strokes keeps {_limits(problem)}"}
    if race.best.excess_s:
        reason = f"no schedule was found that keeps {_limits(problem)}, though one may exist"
        return {"status": "unknown", "bound": race.bound, "reason": reason}
    verdict = {"status": "optimal" if race.settled else "feasible", "bound": min(race.bound, race.best.objective)}
    return verdict | reported(problem, piece, race.best)


def _limits(problem: Problem) -> str:
    window = ["the hard window"] if problem.hard and problem.overlaps else []
    return " and ".join(window + ([] if problem.horizon_s is None else [f"the horizon of {problem.horizon_s:g} s"]))
