"""Part feeding: the thesis's cell and larger ones over a whole shift, beside the thesis's genetic algorithms."""

import math
import random
import resource

from benchmarks.measure import report
from optimizers import Stop
from optimizers.feeding import Feeder, Problem, Result, Warehouse, check, solve
from optimizers.feeding.models import Windows

_SHIFT_S = 28_800
_PLATES, _VANES = (250, 125, 4.5), (2000, 900, 1.5)
_TRAVEL_S = ((0, 34, 37, 34, 40), (39, 0, 17, 34, 50), (35, 17, 0, 35, 49), (34, 33, 35, 0, 47), (36, 47, 48, 46, 0))


def impeller_line(capacity: int, horizon_s: float = _SHIFT_S, windows: Windows = "hard") -> Problem:
    """The cell of the thesis's tables 2.1 to 2.3."""
    feeders = tuple(
        Feeder(name=f"F{number}", max_parts=most, min_parts=least, seconds_per_part=rate_s, work_s=42)
        for number, (most, least, rate_s) in enumerate((_PLATES, _VANES, _VANES, _PLATES), 1)
    )
    return Problem(
        capacity=capacity,
        horizon_s=horizon_s,
        warehouse=Warehouse(work_s=90),
        feeders=feeders,
        travel_s=_TRAVEL_S,
        windows=windows,
    )


def generated(seed: int, feeders: int, load: float, windows: Windows = "hard") -> Problem:
    """Feeders spread over a hall. Trips in any order would keep the robot busy for `load` of the time."""
    rng = random.Random(seed)
    spots = [(rng.uniform(0, 60), rng.uniform(0, 60)) for _ in range(feeders + 1)]
    slowness = [rng.uniform(1, 3) for _ in range(feeders)]
    capacity, carrier, work_s, load_s, mean_leg_s = 3, 500, 45, 90, 42
    refill_s = work_s + (load_s + mean_leg_s * (capacity + 1)) / capacity
    part_s = sum(1 / slow for slow in slowness) * refill_s / load / carrier
    reserves = [round(carrier * rng.uniform(0.4, 1)) for _ in slowness]
    return Problem(
        capacity=capacity,
        horizon_s=_SHIFT_S,
        warehouse=Warehouse(work_s=load_s),
        feeders=tuple(
            Feeder(
                name=f"F{n}", max_parts=carrier + least, min_parts=least, seconds_per_part=slow * part_s, work_s=work_s
            )
            for n, (slow, least) in enumerate(zip(slowness, reserves, strict=True), 1)
        ),
        travel_s=tuple(tuple(0 if a == b else round(10 + math.dist(a, b), 1) for b in spots) for a in spots),
        windows=windows,
    )


def _figures(problem: Problem, result: Result) -> str:
    if result.objective is None:
        return f"no plan in {result.solve_seconds:.1f} s"
    assert not check(problem, result)
    quality = "optimal" if result.status == "optimal" else f"bound {result.bound:.0f}" if result.bound else "no bound"
    return f"{result.objective:.0f} ({quality}) in {result.solve_seconds:.2f} s"


def _compare(name: str, problem: Problem, seconds: float | None = None) -> None:
    genetic = problem.model_copy(update={"method": "genetic"})
    ours, theirs = (_figures(one, solve(one, Stop(seconds=seconds))) for one in (problem, genetic))
    refills = sum(feeder.refills(problem.horizon_s) for feeder in problem.feeders)
    figure = "travel in s" if problem.windows == "hard" else f"objective with {problem.windows} windows"
    report(f"{name}, {refills} refills: {figure}", ours, f"genetic: {theirs}")


def main() -> None:
    _compare("Thesis's cell, 2 carriers, 45 min", impeller_line(2, 2700))
    for windows in ("hard", "soft", "moving"):
        _compare("Thesis's cell, 3 carriers, 8 h", impeller_line(3, windows=windows))
    _compare("8 feeders, 8 h", generated(1, 8, 0.8))
    _compare("20 feeders, 8 h", generated(1, 20, 0.9))
    _compare("20 feeders, 8 h, limit of 1 s", generated(1, 20, 0.9), 1)
    _compare("20 feeders, overloaded, limit of 3 s", generated(1, 20, 1.3, "soft"), 3)
    report("Peak memory of all the above", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB", "")


if __name__ == "__main__":
    main()
