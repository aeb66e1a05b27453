"""Fleet schedules: generated shops beside the thesis's genetic algorithm, and Bilge and Ulusoy's instances."""

import argparse
import json
import random
import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import report
from optimizers import Stop
from optimizers.fleet import Method, Problem, Result, check, solve
from optimizers.fleet.models import Mode

_MODES: tuple[Mode, ...] = ("transport", "side_task", "operate")
_LIMIT_S = 5.0


def generated(
    seed: int, mode: Mode, jobs: int, machines: int, robots: int, work_s: tuple[int, int] = (25, 50)
) -> Problem:
    """Five operations a job, with the thesis's ranges of times. Travel of 8 to 16 s keeps the triangle inequality."""
    rng = random.Random(seed)
    homes = [f"H{n}" for n in range(robots)] if mode == "side_task" else ["Store"] * robots
    names = [f"M{n}" for n in range(machines)]
    stations = [*names, *dict.fromkeys(homes)]
    return Problem.model_validate(
        {
            "mode": mode,
            "stations": stations,
            "travel_s": [[rng.randint(8, 16) * (a != b) for b in stations] for a in stations],
            "robots": [
                {"name": f"R{n}", "start": home, "side_task_s": rng.randint(100, 200) * (mode == "side_task")}
                for n, home in enumerate(homes)
            ],
            "jobs": [
                {
                    "name": f"J{n}",
                    "start": "Store" if mode == "transport" else None,
                    "operations": [{"station": at, "seconds": rng.randint(*work_s)} for at in rng.sample(names, 5)],
                }
                for n in range(jobs)
            ],
        }
    )


def published(folder: Path) -> Iterator[tuple[Problem, float]]:
    """Each instance with its best known makespan. Station 0 is where jobs and vehicles start."""
    data = json.loads((folder / "instances.json").read_text())
    for instance in data["instances"].values():
        travel_s = data["layouts"][instance["layout"]]
        jobs = [
            {"name": str(n), "start": "0", "operations": [{"station": str(at), "seconds": s} for at, s in steps]}
            for n, steps in enumerate(data["job_sets"][instance["job_set"]])
        ]
        robots = [{"name": str(n), "start": "0"} for n in range(data["vehicles"])]
        shop = {"stations": list(map(str, range(len(travel_s)))), "travel_s": travel_s, "robots": robots, "jobs": jobs}
        yield Problem.model_validate(shop), instance["makespan"]


def _solved(problem: Problem, method: Method, seconds: float | None) -> Result:
    result = solve(problem.model_copy(update={"method": method}), Stop(seconds=seconds))
    if faults := check(problem, result):
        raise SystemExit(faults[0])
    return result


def _beside_genetic(figure: str, problem: Problem) -> None:
    ours, theirs = _solved(problem, "best", _LIMIT_S), _solved(problem, "genetic", _LIMIT_S)
    report(
        f"{figure}: makespan in {_LIMIT_S:g} s", f"{ours.objective:g} (bound {ours.bound:g})", f"{theirs.objective:g}"
    )


def _replanning() -> None:
    def summary(method: Method) -> str:
        results = [_solved(generated(seed, _MODES[seed % 3], 6 + seed // 2, 6, 3), method, None) for seed in range(14)]
        makespan_s = statistics.mean(result.objective or 0 for result in results)
        return f"{makespan_s:.0f}, in at most {max(result.solve_seconds for result in results):.2f} s"

    report(
        "30 to 60 operations, local search without a limit: mean makespan", summary("local-search"), summary("genetic")
    )


def _bilge_ulusoy(folder: Path) -> None:
    def summary(method: Method, seconds: float | None) -> str:
        solved = [(_solved(problem, method, seconds), known) for problem, known in published(folder)]
        gaps = [(result.objective or 0) / known - 1 for result, known in solved]
        reached = sum(gap <= 0 for gap in gaps)
        proved = sum(result.status == "optimal" for result, _ in solved)
        mean_s = statistics.mean(result.solve_seconds for result, _ in solved)
        return f"{reached} of {len(gaps)}, worst {max(gaps):+.1%}, {proved} proved, mean {mean_s:.2f} s"

    report(
        f"Bilge-Ulusoy at the best known, within {_LIMIT_S:g} s",
        summary("best", _LIMIT_S),
        summary("genetic", _LIMIT_S),
    )
    report("the same, local search without a limit", summary("local-search", None), summary("genetic", None))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fleet", description=__doc__)
    parser.add_argument(
        "--instances", metavar="FOLDER", type=Path, help="Bilge and Ulusoy's instances; takes 4 minutes more"
    )
    folder = parser.parse_args().instances
    for mode in _MODES:
        _beside_genetic(f"100 operations, 10 machines, 4 robots, {mode}", generated(0, mode, 20, 10, 4))
    _beside_genetic("1,000 operations, 30 machines, 12 robots, transport", generated(0, "transport", 200, 30, 12))
    _replanning()
    if folder:
        _bilge_ulusoy(folder)


if __name__ == "__main__":
    main()
