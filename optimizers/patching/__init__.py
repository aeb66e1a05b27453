"""Plans the repair of a panel: where the patches go, in which order, and how long the robots need."""

from optimizers.patching.models import (
    SIDES,
    Axis,
    Defect,
    Method,
    Panel,
    Placement,
    Plan,
    Point,
    Problem,
    Robot,
    Route,
    Routine,
    Rules,
    Side,
)
from optimizers.patching.motion import Setpoint, Trajectory, trajectory

__all__ = [
    "SIDES",
    "Axis",
    "Defect",
    "Method",
    "Panel",
    "Placement",
    "Plan",
    "Point",
    "Problem",
    "Robot",
    "Route",
    "Routine",
    "Rules",
    "Setpoint",
    "Side",
    "Trajectory",
    "trajectory",
]
