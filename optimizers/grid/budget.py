"""How much searching is left."""

import math

from optimizers.stop import Stop

# A unit is about one look at one equiplet. This many take some ten seconds.
_WORK_WITHOUT_LIMIT = 5_000_000


class Exhausted(Exception):
    """The search has to make do with what it has."""


class Budget:
    """The time limit if there is one, and otherwise a count of work, so that the result repeats."""

    def __init__(self, stop: Stop) -> None:
        self._deadline = stop.deadline()
        self._left = _WORK_WITHOUT_LIMIT if stop.seconds is None else math.inf

    def spend(self, work: int) -> None:
        self._left -= work
        if self._left < 0 or self._deadline.passed:
            raise Exhausted
