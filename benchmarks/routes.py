"""The default route beside LKH and the paper's three methods, and the two motion profiles beside each other."""

import random
import statistics
import time
from collections.abc import Sequence
from typing import NamedTuple

import elkai
import numpy as np

from benchmarks.measure import report
from optimizers.patching import SIDES, Method, Problem, Profile, Robot, Route, solve, warm_up
from optimizers.patching.motion import routine_seconds
from optimizers.patching.routes import Job, route_method
from optimizers.patching.routes.paths import move_table
from optimizers.stop import Deadline
from plant_sim.mill.generator import Supply, generate_panel

_USUAL_PANELS = 300
_CROWDED_SIDES = 12
_LKH_RUNS = 3
_LKH_TICKS_A_SECOND = 10_000  # LKH works in 32-bit integers


class _Routed(NamedTuple):
    moves_s: float
    cpu_s: float


def main() -> None:
    for route in Route:
        warm_up(Method(route=route))
    for count in (100, 200):
        _beside_lkh(count)
    usual = _sides(Supply(), _USUAL_PANELS)
    _beside_the_paper(usual)
    _profiles(usual)


def _beside_lkh(count: int) -> None:
    jobs = _crowded_sides(count)
    ours, theirs = [_route(Route.BEST, job) for job in jobs], [_lkh(job) for job in jobs]
    gaps = [mine.moves_s / other.moves_s - 1 for mine, other in zip(ours, theirs, strict=True)]
    report(
        f"Moves of a side with {count} patches, mean of {len(jobs)}",
        f"{_summary(ours)}; {statistics.mean(gaps):+.2%} on LKH, at worst {max(gaps):+.2%}",
        f"LKH, best of {_LKH_RUNS} runs: {_summary(theirs)}",
    )


def _beside_the_paper(jobs: Sequence[Job]) -> None:
    ours = [_route(Route.BEST, job) for job in jobs]
    for route in (Route.LEFT_TO_RIGHT, Route.ANT_COLONY, Route.RECEDING_HORIZON):
        theirs = [_route(route, job) for job in jobs]
        slower = sum(other.moves_s > mine.moves_s + 1e-6 for mine, other in zip(ours, theirs, strict=True))
        report(
            f"Moves of a usual side, mean of {len(jobs)}",
            _summary(ours),
            f"`{route}`: {_summary(theirs)}; slower on {slower} sides",
        )


def _profiles(jobs: Sequence[Job]) -> None:
    def side(profile: Profile) -> str:
        robot = Robot(profile=profile)
        moves_s = statistics.mean(_route(Route.BEST, job._replace(robot=robot)).moves_s for job in jobs)
        patches_s = robot.patch_s * statistics.mean(len(job.patches) for job in jobs)
        return f"`{profile}`: {patches_s + moves_s:.2f} s, of which moves {moves_s:.2f} s"

    report(f"Time of a usual side, mean of {len(jobs)}", side(Profile.JERK_LIMITED), side(Profile.SINE_SQUARE))


def _sides(supply: Supply, panels: int) -> list[Job]:
    """The sides of generated panels that can be repaired, with their patches placed."""
    jobs = []
    for number in range(panels):
        problem = Problem(panel=generate_panel(supply, 0, number), method=Method(route=Route.LEFT_TO_RIGHT))
        if (plan := solve(problem)).verdict == "good":
            jobs += [Job(plan.routine(side).patches, problem.panel.defects(side), problem.robot) for side in SIDES]
    return jobs


def _crowded_sides(count: int) -> list[Job]:
    """The first `count` patches of long, crowded sides: unlike scattered points, they come in clusters."""
    supply = Supply(lengths_mm=(40 * count,), defects_per_m2=50, beyond_repair_share=0)
    jobs = [job for job in _sides(supply, _CROWDED_SIDES) if len(job.patches) >= count]
    return [job._replace(patches=job.patches[:count]) for job in jobs[:_CROWDED_SIDES]]


def _route(route: Route, job: Job) -> _Routed:
    order, rng, began = route_method(route), random.Random(0), time.process_time()
    patches = order(job, Deadline(), rng)
    cpu_s = time.process_time() - began
    return _Routed(routine_seconds(job.robot, patches) - job.robot.patch_s * len(patches), cpu_s)


def _lkh(job: Job) -> _Routed:
    """LKH finds closed tours, so the move between the two ends is made too cheap to leave out."""
    began = time.process_time()
    move_s = move_table(job.patches, job.robot)
    ticks = np.rint((move_s + move_s.max()) * _LKH_TICKS_A_SECOND).astype(int)
    ticks[0, -1] = ticks[-1, 0] = 0
    np.fill_diagonal(ticks, 0)
    tour = elkai.DistanceMatrix(ticks.tolist()).solve_tsp(runs=_LKH_RUNS)
    cpu_s = time.process_time() - began
    path = tour[:-1] if tour[-2] == len(move_s) - 1 else tour[:0:-1]
    assert (path[0], path[-1]) == (0, len(move_s) - 1), "LKH did not keep the ends"
    return _Routed(float(move_s[path[:-1], path[1:]].sum()), cpu_s)


def _summary(routed: Sequence[_Routed]) -> str:
    moves_s, cpu_s = (statistics.mean(values) for values in zip(*routed, strict=True))
    return f"{moves_s:.3f} s, found in {cpu_s * 1000:.{2 if cpu_s < 0.01 else 0}f} ms"


if __name__ == "__main__":
    main()
