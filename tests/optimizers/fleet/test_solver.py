import itertools
import random

import pytest

from benchmarks.fleet import generated
from optimizers.fleet import Problem, check, solve
from optimizers.stop import Stop

MODES = ["transport", "side_task", "operate"]
METHODS = ["best", "cp-sat", "local-search", "genetic"]


def shop(mode, travel_s, jobs, robots, **more):
    return Problem(
        mode=mode,
        stations=[f"S{n}" for n in range(len(travel_s))],
        travel_s=travel_s,
        robots=[{"name": f"R{n}", **robot} for n, robot in enumerate(robots)],
        jobs=[
            {"name": f"J{n}", "operations": [{"station": f"S{at}", "seconds": s} for at, s in steps], **job}
            for n, (steps, job) in enumerate(jobs)
        ],
        **more,
    )


def random_shop(seed, mode, lengths, unit=1, stations=3):
    """Starts from the middle of a shift, with times of zero and detours that are quicker than the direct way."""
    rng = random.Random(seed)

    def seconds():
        return unit * rng.choice([0, 0, 1, 2, 3, 5, 8, 13])

    def place(optional):
        return rng.choice([f"S{n}" for n in range(stations)] + [None] * optional)

    travel_s = [[seconds() * (a != b) for b in range(stations)] for a in range(stations)]
    jobs = [
        ([(rng.randrange(stations), seconds()) for _ in range(length)], {"start": place(True), "ready_s": seconds()})
        for length in lengths
    ]
    side = mode == "side_task"
    robots = [
        {"start": place(not side), "free_s": seconds(), "side_task_s": 2 * seconds() * side}
        for _ in range(rng.randint(1, 2))
    ]
    return shop(mode, travel_s, jobs, robots, station_free_s={"S1": seconds()})


def brute_force(problem):
    """Tries every order of trips and work with every robot."""

    def travel(a, b):
        return problem.travel_s[int((a or b)[1:])][int(b[1:])]

    def least(jobs, robots, stations):
        if not any(left for _, _, left in jobs):
            sides = [side for _, _, side in robots if problem.mode == "side_task"]
            return max([now for _, now, _ in jobs] + sides)
        found = []
        for j, (at, now, left) in enumerate(jobs):
            if not left:
                continue
            to, operates = left[0].station, problem.mode == "operate"
            for r in range(len(robots)) if operates or at != to else [None]:
                end, rest, fleet, busy = now, left, list(robots), dict(stations)
                if r is not None:
                    spot, free, side = robots[r]
                    end = max(now, free + travel(spot, at)) + travel(at, to)
                if r is None or operates:
                    end = busy[to] = max(end, stations.get(to, 0)) + left[0].seconds
                    rest = left[1:]
                if r is not None and problem.mode == "side_task":
                    back = travel(to, spot)
                    fleet[r] = (spot, end + back, side + travel(spot, at) + travel(at, to) + back)
                elif r is not None:
                    fleet[r] = (to, end, 0)
                found.append(least([*jobs[:j], (to, end, rest), *jobs[j + 1 :]], fleet, busy))
        return min(found)

    return least(
        [(job.start or job.operations[0].station, job.ready_s, job.operations) for job in problem.jobs],
        [(robot.start, robot.free_s, robot.free_s + robot.side_task_s) for robot in problem.robots],
        problem.station_free_s,
    )


def solved(problem, method, seconds=None, seed=0):
    result = solve(problem.model_copy(update={"method": method}), Stop(seconds=seconds), seed)
    assert check(problem, result) == []
    return result


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3])
def test_tiny_shops_match_brute_force(mode, unit):
    for seed in range(8):
        problem = random_shop(f"{seed} {unit}", mode, [(2, 2), (2, 1, 1)][seed % 2], unit)
        least = brute_force(problem)
        for method in METHODS:
            result = solved(problem, method, seed=seed)
            assert result.bound <= least + 1e-9
            if method != "genetic" or result.status == "optimal":
                assert result.objective == pytest.approx(least, abs=1e-9)
            if method in ("best", "cp-sat") and unit == 1:
                assert result.status == "optimal"


@pytest.mark.parametrize("method", METHODS)
def test_the_examples_of_the_thesis(method):
    travel_s = [[0, 8, 8, 10, 10], [10, 0, 14, 8, 10], [8, 12, 0, 10, 12], [12, 10, 12, 0, 16], [10, 10, 14, 10, 0]]
    jobs = [[(0, 28), (2, 40)], [(1, 32), (0, 26), (2, 42)], [(1, 38), (2, 46)]]
    robots = [{"start": "S3", "side_task_s": 100}, {"start": "S4", "side_task_s": 90}]
    assert solved(shop("side_task", travel_s, [(job, {}) for job in jobs], robots), method).objective == 164
    jobs = [[(0, 30), (2, 42)], [(1, 24), (0, 18), (2, 36)], [(1, 30), (2, 24)]]
    problem = shop("operate", [[0, 12, 12], [16, 0, 20], [12, 12, 0]], [(job, {}) for job in jobs], [{}, {}])
    assert solved(problem, method).objective == 160


def test_a_machine_need_not_take_jobs_in_the_order_that_they_came():
    jobs = [([(1, 50)], {"start": "S0"}), ([(1, 1), (1, 1), (2, 60)], {"start": "S0", "ready_s": 10})]
    result = solved(shop("transport", [[0, 5, 99], [5, 0, 1], [99, 1, 0]], jobs, [{"start": "S0"}]), "best")
    assert (result.objective, result.status) == (78, "optimal")


@pytest.mark.parametrize("method", METHODS[:3])
def test_jobs_that_do_not_decide_the_makespan_end_early(method):
    jobs = [([(0, 100)], {}), ([(1, 9)], {}), ([(1, 5)], {}), ([(1, 1)], {})]
    result = solved(shop("transport", [[0, 1], [1, 0]], jobs, []), method)
    assert {entry.job: entry.end for entry in result.operations} == {"J0": 100, "J1": 15, "J2": 6, "J3": 1}


@pytest.mark.parametrize("mode", MODES)
def test_a_larger_shop_repeats_by_seed_and_beats_the_baseline(mode):
    problem = generated(0, mode, jobs=10, machines=6, robots=2)
    first, again = (solved(problem, "local-search", seed=5) for _ in range(2))
    assert first.operations == again.operations
    assert first.objective < solved(problem, "genetic").objective


@pytest.mark.parametrize(("method", "seconds"), list(itertools.product(METHODS, [0, 0.1])))
def test_any_time_limit_leaves_a_valid_schedule(method, seconds):
    assert len(solved(random_shop(1, "transport", [4] * 10, 0.1, stations=6), method, seconds).operations) == 40


def test_a_proof_ends_the_search_before_its_time_limit():
    assert solved(random_shop(2, "transport", [3] * 3), "best", seconds=3600).status == "optimal"


@pytest.mark.parametrize("method", METHODS)
def test_with_no_jobs_only_the_side_tasks_remain(method):
    result = solved(shop("side_task", [[0]], [], [{"start": "S0", "free_s": 2, "side_task_s": 5}]), method)
    assert (result.status, result.objective, result.operations) == ("optimal", 7, ())


def test_a_job_that_must_move_needs_a_robot():
    problem = shop("transport", [[0, 1], [1, 0]], [([(0, 1)], {}), ([(0, 1), (1, 1)], {})], [])
    result = solve(problem)
    assert (result.status, result.reason) == ("infeasible", "job 'J1' needs a robot, and there is none")
