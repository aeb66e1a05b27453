"""When a solver gives up improving."""

import math
import time

from pydantic import Field

from optimizers.problem import Frozen


class Stop(Frozen):
    """A limit on a search. Without one, a solver stops by its own iteration count, so a seed repeats."""

    seconds: float | None = Field(
        default=None, ge=0, description="Wall time after which the best plan so far is returned"
    )


NO_LIMIT = Stop()


class Exhausted(Exception):
    """The time or the work allowed is spent, and the search has to make do with what it has."""


class Deadline:
    """A time limit that runs from now."""

    def __init__(self, seconds: float | None = None) -> None:
        self._began = time.perf_counter()
        self._ends_at = self._began + (math.inf if seconds is None else seconds)
        self.is_set = math.isfinite(self._ends_at)

    @property
    def passed(self) -> bool:
        return time.perf_counter() >= self._ends_at

    @property
    def left_s(self) -> float:
        """Negative once it has passed."""
        return self._ends_at - time.perf_counter()

    @property
    def spent_s(self) -> float:
        return time.perf_counter() - self._began

    def keep(self) -> None:
        if self.passed:
            raise Exhausted

    def share(self, part: float) -> "Deadline":
        """Ends after that part of the time left."""
        return Deadline(part * max(self.left_s, 0.0))


class Budget:
    """What a search may still spend: seconds if there is a time limit, and otherwise a count of work."""

    def __init__(self, deadline: Deadline, work: float, whole: "Budget | None" = None) -> None:
        self.deadline, self._work, self._whole = deadline, work, whole

    @property
    def left(self) -> float:
        return self.deadline.left_s if self.deadline.is_set else self._work

    def spend(self, work: float) -> None:
        self._work -= work
        if self._whole:
            self._whole.spend(work)

    def claim(self, work: float) -> None:
        """Spends ahead of the work, and raises `Exhausted` if it cannot be afforded."""
        self.spend(work)
        if self.deadline.passed if self.deadline.is_set else self._work < 0:
            raise Exhausted

    def share(self, part: float) -> "Budget":
        """That part of what is left. What it spends is spent here too."""
        return Budget(self.deadline.share(part), part * self._work, self)
