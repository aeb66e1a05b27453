"""Orders and times a robot arm's paint strokes, for a short cycle and drying times within the paint's window."""

from optimizers.paint.checker import check
from optimizers.paint.models import Method, Problem, Result, Stroke, Way, Weights
from optimizers.paint.solver import solve, warm_up
from optimizers.paint.trade_off import sweep

__all__ = ["Method", "Problem", "Result", "Stroke", "Way", "Weights", "check", "solve", "sweep", "warm_up"]
