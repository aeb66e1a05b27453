"""From a problem to its result."""

from optimizers.grid import matrix
from optimizers.grid.alternatives import detours, ranked
from optimizers.grid.job import Job, Trail
from optimizers.grid.models import Method, Problem, Result
from optimizers.grid.search import BoundPass, Pass, Search, TravelPass
from optimizers.stop import NO_LIMIT, Budget, Deadline, Stop

_OTHER_VARIANTS = 3
_UNTIMED_WORK = 5_000_000  # looks at one equiplet; this many take some ten seconds


def solve(problem: Problem, stop: Stop = NO_LIMIT, seed: int = 0) -> Result:
    """The path with the fewest hops. Nothing is left to chance, so every seed gives the same result."""
    deadline, job = Deadline(stop.seconds), Job(problem)
    if job.unoffered:
        steps = f"step{'s' * (len(job.unoffered) > 1)} {', '.join(map(repr, job.unoffered))}"
        reason = f"no equiplet offers the {steps}"
        return Result(status="infeasible", reason=reason, solve_seconds=deadline.spent_s)
    search, count = Search(job, Budget(deadline, _UNTIMED_WORK)), problem.alternatives
    bound: int | None
    if problem.method == "matrix":
        trail, *others = sorted(matrix.variants(job), key=job.measure)
        bound, proved, count = None, False, count or _OTHER_VARIANTS
    else:
        trail, bound, proved = _exact(search)
        others = detours(search, trail, job.measure(trail)[0], count) if count else []
        if not proved:
            trail, *others = sorted([trail, *others], key=job.measure)
    hops, travel_s = job.measure(trail)
    path, alternatives = job.path(trail), ranked(job, trail, others, count)
    return Result(
        status="optimal" if proved else "feasible",
        objective=hops,
        bound=bound,
        travel=travel_s if job.timed else None,
        path=path,
        alternatives=alternatives,
        solve_seconds=deadline.spent_s,
    )


def warm_up(method: Method = "exact") -> None:
    """There is nothing to compile. It is here so that a caller can treat all optimizers alike."""


def _exact(search: Search) -> tuple[Trail, int, bool]:
    """The best path found, a bound on the hops, and whether the path is proved best."""
    job, first = search.job, Pass(search)
    best = first.best()
    if not first.proved:
        trail, bound = min(best[2], *matrix.variants(job), key=job.measure), BoundPass(search).best()[0]
        return trail, bound, not job.timed and job.measure(trail)[0] == bound
    if not (job.timed and first.met_region):
        return best[2], best[0], True
    # A pass of its own, so that the hops of a later region never lose their budget to the travel of an earlier one.
    finer = TravelPass(search)
    return min(best, finer.best())[2], best[0], finer.proved
