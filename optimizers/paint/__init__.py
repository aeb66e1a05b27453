"""Orders and times a robot arm's paint strokes, for a short cycle and drying times within the paint's window."""

from optimizers.paint.checker import check
from optimizers.paint.models import Drying, Method, Painted, Problem, Result, Status, Stroke, Way, Weights
from optimizers.paint.solver import solve, sweep, warm_up

__all__ = [
    "Drying",
    "Method",
    "Painted",
    "Problem",
    "Result",
    "Status",
    "Stroke",
    "Way",
    "Weights",
    "check",
    "solve",
    "sweep",
    "warm_up",
]
