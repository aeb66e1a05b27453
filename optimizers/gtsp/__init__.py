"""The generalized travelling salesman problem: the cheapest closed tour through one node of every set."""

from optimizers.gtsp.checker import check
from optimizers.gtsp.models import Method, Problem, Result
from optimizers.gtsp.solver import solve, warm_up

__all__ = ["Method", "Problem", "Result", "check", "solve", "warm_up"]
