"""Grid paths: the paper's experiment beside its matrix method, a plant's everyday call, and a large grid."""

import random
import statistics
from collections.abc import Sequence

from benchmarks.measure import report
from optimizers import Stop
from optimizers.grid import Problem, Result, check, solve

_EACH = 30  # problems for each redundancy and size of region
_LARGE = 20


def generated(seed: int, equiplets: int, steps: int, redundancy: int, region: int, timed: bool = False) -> Problem:
    """As in the paper: each step is offered by `redundancy` random equiplets, and the region lies in the middle."""
    rng = random.Random(seed)
    names, places = [f"s{n}" for n in range(steps)], [f"E{n}" for n in range(equiplets)]
    offering = {name: rng.sample(places, redundancy) for name in names}
    before = (steps - region) // 2
    free = [{"any_order": names[before : before + region]}] if region else []
    spots = {place: divmod(n, round(equiplets**0.5)) for n, place in enumerate(places)}
    travel = {a: {b: 5 * (abs(x - u) + abs(y - v)) for b, (u, v) in spots.items()} for a, (x, y) in spots.items()}
    return Problem.model_validate(
        {
            "equiplets": {place: [name for name in names if place in offering[name]] for place in places},
            "product": [*names[:before], *free, *names[before + region :]],
            "travel": travel if timed else None,
        }
    )


def _solved(problems: Sequence[Problem], seconds: float | None = None, **changes: object) -> list[Result]:
    results = []
    for problem in problems:
        changed = problem.model_copy(update=changes)
        results.append(solve(changed, Stop(seconds=seconds)))
        if faults := check(changed, results[-1]):
            raise SystemExit(faults[0])
    return results


def _hops(results: Sequence[Result]) -> str:
    return f"{statistics.mean(result.objective or 0 for result in results):.2f}"


def _times(results: Sequence[Result]) -> str:
    ms = [1000 * result.solve_seconds for result in results]
    return f"median {statistics.median(ms):.2f} ms, worst {max(ms):.1f} ms"


def _proved(results: Sequence[Result]) -> str:
    return f"{sum(result.status == 'optimal' for result in results)} of {len(results)} proved"


def _paper() -> None:
    everything: list[Problem] = []
    exact: list[Result] = []
    matrix: list[Result] = []
    for redundancy in (1, 2, 3, 4):
        sizes = list(range(0, 33, 4)) * _EACH
        problems = [generated(seed, 8, 32, redundancy, region, timed=True) for seed, region in enumerate(sizes)]
        ours, theirs = _solved(problems, travel=None), _solved(problems, travel=None, method="matrix")
        report(f"8 equiplets, 32 steps, redundancy {redundancy}: mean hops", _hops(ours), _hops(theirs))
        everything, exact, matrix = everything + problems, exact + ours, matrix + theirs
    missed = sum(ours.objective != theirs.objective for ours, theirs in zip(exact, matrix, strict=True))
    report("paths with the fewest hops", _proved(exact), f"{len(matrix) - missed} of {len(matrix)}")
    report("time for a path", _times(exact), _times(matrix))
    exact, matrix = _solved(everything), _solved(everything, method="matrix")
    ours_s, theirs_s = (statistics.mean(result.travel or 0 for result in results) for results in (exact, matrix))
    report("with travel times: mean travel", f"{ours_s:.1f} s, {_proved(exact)}", f"{theirs_s:.1f} s")
    report("with travel times: time for a path", _times(exact), _times(matrix))


def _everyday() -> None:
    problems = [generated(seed, 8, 10, 2 + seed % 2, seed % 3 * 2, timed=True) for seed in range(600)]
    exact, matrix = _solved(problems, alternatives=3), _solved(problems, alternatives=3, method="matrix")
    report("10 steps, travel times and 3 alternatives: time", _times(exact), _times(matrix))


def _large() -> None:
    problems = [generated(seed, 60, 300, 6, 40, timed=True) for seed in range(_LARGE)]
    exact, matrix = _solved(problems, 5, travel=None), _solved(problems, travel=None, method="matrix")
    report("60 equiplets, 300 steps, a region of 40: mean hops", f"{_hops(exact)}, {_proved(exact)}", _hops(matrix))
    report("the same: time", _times(exact), _times(matrix))
    timed = _solved(problems, 5)
    report("the same with travel times, within 5 s", f"{_proved(timed)}, {_times(timed)}", "-")


def main() -> None:
    _paper()
    _everyday()
    _large()


if __name__ == "__main__":
    main()
