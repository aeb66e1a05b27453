"""Runs the chosen method and reports its schedule."""

import time

import numpy as np

from optimizers.fleet.models import Method, Problem, Result
from optimizers.fleet.shop import NONE, Plan, shop_of
from optimizers.fleet.timing import listed, timed
from optimizers.stop import Stop


def warm_up(method: Method = "best") -> None:
    """Loads what the method needs, so that the first `solve` is as quick as the rest."""


def solve(problem: Problem, stop: Stop | None = None, seed: int = 0) -> Result:
    began = time.perf_counter()
    shop = shop_of(problem)
    if not problem.robots and (shop.origin != NONE).any():
        return Result(status="infeasible", reason="there is no robot")
    order = np.argsort(shop.operation, kind="stable")
    robot = (shop.job + shop.operation) % max(1, len(problem.robots))
    times = timed(shop, Plan(order, robot))
    return Result(
        status="feasible",
        objective=times.makespan_s,
        bound=0.0,
        operations=listed(problem, shop, times),
        solve_seconds=time.perf_counter() - began,
    )
