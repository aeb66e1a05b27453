"""From a problem to its result."""

import numpy as np

from optimizers.feeding.cell import cell_of, lateness_s, next_opens_s, refills_of
from optimizers.feeding.models import Dry, Problem, Result
from optimizers.feeding.tour import timed
from optimizers.stop import Stop

_NO_LIMIT = Stop()


def solve(problem: Problem, stop: Stop = _NO_LIMIT, seed: int = 0) -> Result:
    """Refills in the order in which the windows close."""
    cell = cell_of(problem)
    refills, carriers, order = refills_of(cell), cell.robot_carriers, []
    for place in refills.place[np.argsort(refills.closes_s)].tolist():
        order += [place] if carriers else [0, place]
        carriers = (carriers or cell.capacity) - 1
    result = timed(problem, cell, order)
    for visit in result.visits:
        if problem.windows == "hard" and visit.late_s:
            dry = Dry(feeder=visit.place, at_s=visit.start - visit.late_s)
            return Result(status="unknown", dry=dry, reason=f"{dry.feeder!r} runs dry at {dry.at_s:g} s")
    return result


def warm_up() -> None:
    """Compiles the search, or loads it from the disk cache."""
    next_opens_s(0, 0.0, 0.0, lateness_s(0.0, 0.0), 1.0)
