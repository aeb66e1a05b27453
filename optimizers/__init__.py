"""Pure planning. Each optimizer is a package with `Problem`, `solve`, `check` and `warm_up`."""

from optimizers.result import Status
from optimizers.stop import Stop

__all__ = ["Status", "Stop"]
