"""Plans the tour on which one mobile robot refills the feeders of a cell from a warehouse."""

from optimizers.feeding.checker import check
from optimizers.feeding.models import WAREHOUSE, Dry, Feeder, Method, Problem, Result, Robot, Visit, Warehouse
from optimizers.feeding.solver import solve, warm_up

__all__ = [
    "WAREHOUSE",
    "Dry",
    "Feeder",
    "Method",
    "Problem",
    "Result",
    "Robot",
    "Visit",
    "Warehouse",
    "check",
    "solve",
    "warm_up",
]
