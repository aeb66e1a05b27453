"""Plans a product's path over a grid of equiplets: the fewest hops, and among those the least travel."""

from optimizers.grid.checker import check
from optimizers.grid.models import (
    Alternative,
    AnyOrder,
    At,
    Method,
    Parts,
    Path,
    Problem,
    Product,
    Result,
    Stage,
    Status,
    Visit,
)
from optimizers.grid.solver import solve

__all__ = [
    "Alternative",
    "AnyOrder",
    "At",
    "Method",
    "Parts",
    "Path",
    "Problem",
    "Product",
    "Result",
    "Stage",
    "Status",
    "Visit",
    "check",
    "solve",
]
