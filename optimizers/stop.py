"""When a solver gives up improving."""

import math
import time

from pydantic import BaseModel, ConfigDict, Field


class Stop(BaseModel):
    """A limit on a search. Without one, a solver stops by its own iteration count, so a seed repeats."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    seconds: float | None = Field(
        default=None, ge=0, description="Wall time after which the best plan so far is returned"
    )

    def deadline(self) -> "Deadline":
        """Starts the clock."""
        return Deadline(math.inf if self.seconds is None else self.seconds)


class Deadline:
    """A running time limit."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._ends_at = time.perf_counter() + seconds

    @property
    def passed(self) -> bool:
        return time.perf_counter() >= self._ends_at
