"""Plans a product's path over a grid of equiplets: the fewest hops, and among those the least travel."""

from optimizers.grid.checker import check
from optimizers.grid.models import AnyOrder, At, Method, Parts, Problem, Result, Visit
from optimizers.grid.solver import solve, warm_up

__all__ = ["AnyOrder", "At", "Method", "Parts", "Problem", "Result", "Visit", "check", "solve", "warm_up"]
