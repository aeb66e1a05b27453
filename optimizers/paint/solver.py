"""Runs the chosen method and reports its schedule."""

import time

from optimizers.paint.models import Method, Problem, Result
from optimizers.stop import Stop

_NO_LIMIT = Stop()


def solve(problem: Problem, stop: Stop = _NO_LIMIT, seed: int = 0) -> Result:
    """The best schedule found."""
    from optimizers.paint.nearest import nearest_first
    from optimizers.paint.schedule import reported, without_waiting
    from optimizers.paint.workpiece import workpiece_of

    began, piece = time.perf_counter(), workpiece_of(problem)
    best = without_waiting(piece, nearest_first(piece))
    if best.excess_s:
        return Result(status="unknown", reason="no schedule was found", solve_seconds=time.perf_counter() - began)
    return Result(status="feasible", **reported(problem, piece, best), solve_seconds=time.perf_counter() - began)


def warm_up(method: Method = "best") -> None:
    """Loads and compiles what a method needs, which `solve` would otherwise do before it starts its clock."""
