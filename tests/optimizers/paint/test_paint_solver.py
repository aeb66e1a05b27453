import itertools
import math
import random

import pytest
from ortools.linear_solver import pywraplp

from benchmarks.paint import generated
from optimizers.paint import Problem, Weights, check, solve, sweep
from optimizers.paint.branching import branch
from optimizers.paint.first_orders import nearest_first
from optimizers.paint.race import Race
from optimizers.paint.workpiece import workpiece_of
from optimizers.stop import Deadline, Stop

SETTINGS = [
    {},
    {"weights": {"time": 0.6, "quality": 0.4}},
    {"weights": {"time": 0.2, "quality": 0.8}},
    {"weights": {"time": 0.2, "quality": 0.8}, "horizon_s": 17},
    {"weights": {"time": 0, "quality": 1}, "horizon_s": 19},
    {"hard": True},
    {"hard": True, "horizon_s": 21},
    {"window_s": None},
]


def tiny(seed, **settings):
    """Four strokes whose ways have nothing in common, under a window that is missed at both ends."""
    rng = random.Random(seed)

    def way():
        start, end = ([rng.uniform(-1, 1), rng.uniform(-1, 1)] for _ in range(2))
        return {"direction": rng.choice((1, 2)), "start": start, "end": end, "seconds": rng.uniform(0.5, 4)}

    least_s = rng.uniform(2, 9)
    problem = {
        "max_joint_speed": [1, 2],
        "home": [0, 0],
        "strokes": [{"name": name, "ways": [way() for _ in range(1 + (name != "d"))]} for name in "abcd"],
        "overlaps": rng.sample(list(itertools.combinations("abcd", 2)), rng.randint(2, 4)),
        "window_s": [least_s, least_s + rng.uniform(2, 9)],
    }
    return Problem.model_validate(problem | settings)


def least_objective_of(problem, painted):
    def move_s(origin, target):
        return max(
            1.5 * abs(a - b) / speed for a, b, speed in zip(origin, target, problem.max_joint_speed, strict=True)
        )

    solver, at, free, times, penalty = pywraplp.Solver.CreateSolver("GLOP"), problem.home, 0, {}, 0
    for name, way in painted.items():
        start = solver.NumVar(0, math.inf, "")
        solver.Add(start >= free + move_s(at, way.start))
        at, free = way.end, start + way.seconds
        times[name] = (start, free)
    cycle = free + move_s(at, problem.home)
    solver.Add(cycle <= (problem.horizon_s or 1e6))
    for pair in problem.overlaps if problem.window_s else ():
        a, b = sorted(pair, key=list(painted).index)
        wet, dry = (solver.NumVar(0, 0 if problem.hard else math.inf, "") for _ in range(2))
        beneath = times[a] if painted[a].direction == painted[b].direction else times[a][::-1]
        for first, second in zip(beneath, times[b], strict=True):
            solver.Add(second - first + wet >= problem.window_s[0])
            solver.Add(second - first - dry <= problem.window_s[1])
        penalty += wet + dry
    solver.Minimize(problem.weights.time * cycle + problem.weights.quality * penalty)
    return solver.Objective().Value() if solver.Solve() == solver.OPTIMAL else math.inf


def brute_force(problem):
    return min(
        least_objective_of(problem, {stroke.name: way for stroke, way in zip(order, ways, strict=True)})
        for order in itertools.permutations(problem.strokes)
        for ways in itertools.product(*(stroke.ways for stroke in order))
    )


def branched_alone(problem):
    """Without the local search, which would hide a branch that is wrongly cut off."""
    piece = workpiece_of(problem)
    race = Race(piece, nearest_first(piece), 0.0, Deadline())
    branch(race, math.inf)
    assert race.proved
    return math.inf if race.best.excess_s else race.best.objective


@pytest.mark.parametrize("seed", range(2 * len(SETTINGS)))
def test_proofs_agree_with_brute_force(seed):
    problem = tiny(seed, **SETTINGS[seed % len(SETTINGS)])
    least = brute_force(problem)
    assert branched_alone(problem) == pytest.approx(least, rel=1e-4, abs=1e-3)
    for method in ("best", "cp-sat"):
        result = solve(problem.model_copy(update={"method": method}))
        if least == math.inf:
            assert (result.status, result.objective, result.strokes) == ("infeasible", None, ())
            assert result.reason
        else:
            assert (result.status, check(problem, result)) == ("optimal", [])
            assert result.objective == pytest.approx(least, rel=1e-4, abs=1e-3)
            assert result.bound <= least + 1e-9


@pytest.mark.parametrize("changes", [{}, {"hard": True}, {"weights": Weights(time=0.6, quality=0.4)}])
def test_the_local_search_finds_the_optimum_of_eight_strokes(changes):
    problem = generated(5, 2, 4, 1).model_copy(update=changes)
    result = solve(problem.model_copy(update={"method": "local-search"}))
    assert check(problem, result) == []
    assert result.objective == pytest.approx(branched_alone(problem), rel=1e-4)


def test_a_large_workpiece_keeps_a_hard_window_at_little_cost_in_time():
    problem = generated(1, 8, 5, 2).model_copy(update={"hard": True, "method": "local-search"})
    result, baseline = solve(problem), solve(problem.model_copy(update={"method": "nearest", "hard": False}))
    assert (result.status, check(problem, result), result.penalty_s) == ("feasible", [], 0)
    assert baseline.penalty_s > 400
    assert result.bound < result.objective < 0.9 * 1.05 * baseline.cycle_s


def test_a_narrow_hard_window_is_kept_by_waiting():
    problem = generated(1, 4, 3, 1).model_copy(update={"hard": True, "window_s": (20, 20.1), "method": "local-search"})
    assert check(problem, solve(problem)) == []


def test_a_seed_repeats():
    problem = generated(2, 2, 4, 2).model_copy(update={"method": "local-search"})
    assert solve(problem, seed=3).strokes == solve(problem, seed=3).strokes


@pytest.mark.parametrize("method", ["best", "cp-sat", "local-search", "nearest"])
@pytest.mark.parametrize(("faces", "rows", "seconds"), [(0, 0, 1), (1, 1, 0.05), (20, 5, 0), (4, 4, 0.1)])
def test_there_is_a_schedule_however_short_the_limit(method, faces, rows, seconds):
    problem = generated(3, faces, rows, 2).model_copy(update={"method": method})
    assert check(problem, solve(problem, Stop(seconds=seconds))) == []


def test_infeasible_is_said_only_when_proved():
    problem = generated(4, 2, 4, 1).model_copy(update={"hard": True})
    tight = problem.model_copy(update={"horizon_s": solve(problem).cycle_s - 0.01})
    assert solve(tight).reason.startswith("no order of the strokes keeps the hard window and the horizon")
    assert solve(tight.model_copy(update={"method": "nearest"})).status == "unknown"
    assert "but the horizon is 5 s" in solve(problem.model_copy(update={"horizon_s": 5.0})).reason


def test_a_sweep_trades_cycle_time_for_quality():
    problem = generated(6, 2, 3, 1)
    swept = sweep(problem, 5)
    for weights, result in swept:
        assert check(problem.model_copy(update={"weights": weights}), result) == []
    for (_, quicker), (_, better) in itertools.pairwise(swept):
        assert quicker.cycle_s <= better.cycle_s + 1e-9
        assert quicker.penalty_s >= better.penalty_s - 1e-9
    assert swept[0][1].penalty_s > swept[-1][1].penalty_s == 0
