"""Plans the repair of a panel: where the patches go, in which order, and how long the robots need."""

from optimizers.patching.checker import check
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
    Profile,
    Robot,
    Route,
    Routine,
    Rules,
    Side,
)
from optimizers.patching.motion import trajectory
from optimizers.patching.solver import solve, warm_up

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
    "Profile",
    "Robot",
    "Route",
    "Routine",
    "Rules",
    "Side",
    "check",
    "solve",
    "trajectory",
    "warm_up",
]
