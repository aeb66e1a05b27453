"""Plans a stud-welding cycle: the order of the studs, the arm's configuration at each, and the motions between.

The models need nothing special. `solve`, `check`, `warm_up` and the module `arm` need the extra `arms`.
"""

from optimizers.stop import Stop
from optimizers.weld.models import (
    Box,
    Capsule,
    Cell,
    CellError,
    Figures,
    Method,
    Move,
    Problem,
    Result,
    Status,
    Stud,
    Studs,
    Weights,
    WeldStop,
)

__all__ = [
    "Box",
    "Capsule",
    "Cell",
    "CellError",
    "Figures",
    "Method",
    "Move",
    "Problem",
    "Result",
    "Status",
    "Stud",
    "Studs",
    "Weights",
    "WeldStop",
    "check",
    "solve",
    "warm_up",
]


def solve(problem: Problem, stop: Stop | None = None, seed: int = 0) -> Result:
    """The cheapest cycle found. Raises `CellError` if the cell does not fit its arm."""
    from optimizers.weld import solver

    return solver.solve(problem, stop or Stop(), seed)


def check(problem: Problem, plan: Result) -> list[str]:
    """Every rule that the cycle breaks."""
    from optimizers.weld import checker

    return checker.check(problem, plan)


def warm_up() -> None:
    """Loads the libraries and compiles the hot loops, which `solve` otherwise does before it starts its clock."""
    from optimizers.weld import solver

    solver.warm_up()
