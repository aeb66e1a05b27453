"""Simulated annealing on one window of the plan at a time.

What lies before and after the window is summed up in two cuts, so a move costs the same in a shop of any size.
"""

from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, bare_kernel, inlined
from optimizers.fleet.cuts import Cut, advance, blank_cut, look_back, replay
from optimizers.fleet.moves import WINDOW_ROWS, below, change
from optimizers.fleet.shop import NONE, ROBOT, TASK, Plan, Shop

_NOISE = 1 + 5e-13  # the same makespan, summed in another order


class Bench(NamedTuple):
    """The working memory of one search."""

    before: Cut
    after: Cut
    trial: Cut
    kept: Ints  # the window as last accepted
    tried: Ints
    kept_routes: Ints  # for each robot, whose trips it takes over after the window
    tried_routes: Ints
    jobs: Ints  # those in the window
    after_s: Floats
    began_s: Floats


def bench_for(shop: Shop) -> Bench:
    tasks = len(shop.job)
    before, after, trial = (blank_cut(shop) for _ in range(3))
    kept, tried = (np.zeros((WINDOW_ROWS, tasks), np.int64) for _ in range(2))
    routes = np.zeros_like(shop.robot_start)
    jobs = np.zeros(tasks, np.int64)
    return Bench(before, after, trial, kept, tried, routes, routes.copy(), jobs, np.zeros(tasks), np.zeros(tasks))


@bare_kernel
def anneal(
    shop: Shop,
    bench: Bench,
    plan: Plan,
    best: Plan,
    best_s: float,
    heat_s: float,
    tidy: bool,
    work: int,
    seed: int,
    thrift: float,
) -> float:
    """Changes `plan` for about `work` steps, keeps any makespan below `best_s` in `best`, and returns the least.

    `thrift` is the weight of the robots' mean time beside the makespan. With `tidy` it makes the jobs end
    early instead, without passing `best_s`.
    """
    np.random.seed(seed)
    tasks, resources = len(shop.job), len(shop.station_free_s) + len(shop.robot_free_s)
    while work > 0:
        if np.random.random() < 0.2:
            _sort_by_time(shop, bench, plan)
        size = min(tasks, int(min(resources, 40) * (1 + 4 * np.random.random() ** 2)) + 2)
        # Windows that would stick out are pushed back in, so that both ends get their share.
        first = min(max(below(tasks + size // 2) - size * 3 // 4, 0), tasks - size)
        span = tasks - first if tidy else size
        moves = min(4 * size + 8 * tasks // span, 2 + work // span)
        jobs, rest_s = _open(shop, bench, plan, first, span)
        made, makespan_s = _search(shop, bench, size, span, jobs, rest_s, best_s, heat_s, tidy, moves, thrift)
        _close(bench, plan, first, span)
        work -= 2 * tasks + made * (span + resources + 20)
        if makespan_s < best_s:
            best_s = makespan_s
            _copy(plan, 0, best, 0, tasks)
    return best_s


@bare_kernel
def _sort_by_time(shop: Shop, bench: Bench, plan: Plan) -> None:
    """Changes no time, but brings tasks that compete into the same window. The plan is nearly sorted already."""
    began_s = bench.began_s
    replay(shop, bench.trial, plan, len(began_s), began_s)
    for head in range(1, len(began_s)):
        task, robot, time_s, place = plan[TASK, head], plan[ROBOT, head], began_s[head], head
        while place and began_s[place - 1] > time_s:
            plan[TASK, place], plan[ROBOT, place] = plan[TASK, place - 1], plan[ROBOT, place - 1]
            began_s[place] = began_s[place - 1]
            place -= 1
        plan[TASK, place], plan[ROBOT, place], began_s[place] = task, robot, time_s


@inlined
def _copy(source: Ints, origin: int, target: Ints, first: int, count: int) -> None:
    for row in (TASK, ROBOT):
        for place in range(count):
            target[row, np.uint64(first + place)] = source[row, np.uint64(origin + place)]


@bare_kernel
def _open(shop: Shop, bench: Bench, plan: Plan, first: int, span: int) -> tuple[int, float]:
    """Prepares a window. Returns how many jobs are in it, and the makespan that the others force."""
    replay(shop, bench.before, plan, first, bench.began_s)
    look_back(shop, bench.after, plan, first + span)
    _copy(plan, first, bench.kept, 0, span)
    for robot in range(len(bench.kept_routes)):
        bench.kept_routes[robot] = robot
    need_s, jobs, rest_s = bench.trial.job_s, 0, 0.0
    for job in range(len(need_s)):
        need_s[job] = NONE
    for place in range(span - 1, -1, -1):
        task = bench.kept[TASK, place]
        job = shop.job[task]
        if need_s[job] == NONE:
            need_s[job], bench.jobs[jobs] = bench.after.job_s[job], job
            jobs += 1
        bench.after_s[task] = need_s[job]
        need_s[job] += shop.carry_s[task] + shop.work_s[task]
    for job in range(len(need_s)):
        if need_s[job] == NONE:
            rest_s = max(rest_s, bench.before.job_s[job] + bench.after.job_s[job])
    return jobs, rest_s


@bare_kernel
def _close(bench: Bench, plan: Plan, first: int, span: int) -> None:
    _copy(bench.kept, 0, plan, first, span)
    heir = bench.tried_routes
    for robot in range(len(heir)):
        heir[bench.kept_routes[robot]] = robot
    for place in range(first + span, plan.shape[1]):
        if plan[ROBOT, place] != NONE:
            plan[ROBOT, place] = heir[plan[ROBOT, place]]


@bare_kernel
def _search(
    shop: Shop,
    bench: Bench,
    size: int,
    span: int,
    jobs: int,
    rest_s: float,
    best_s: float,
    heat_s: float,
    tidy: bool,
    moves: int,
    thrift: float,
) -> tuple[int, float]:
    """Tries moves in the open window until a record falls. Returns how many, and the record or infinity."""
    before, after, trial, routes = bench.before, bench.after, bench.trial, bench.tried_routes
    robots, travel_s = len(routes), shop.travel_s
    cost, longest_s = np.inf, np.inf
    for move in range(moves):
        _copy(bench.kept, 0, bench.tried, 0, span)
        if move:
            change(bench.tried, size, shop.job, shop.machine, robots)
        for number in range(jobs):
            trial.job_s[bench.jobs[number]] = before.job_s[bench.jobs[number]]
        for station in range(len(trial.station_s)):
            trial.station_s[station] = before.station_s[station]
        for robot in range(robots):
            trial.robot_s[robot], trial.robot_at[robot] = before.robot_s[robot], before.robot_at[robot]
            trial.side_s[robot], routes[robot] = before.side_s[robot], bench.kept_routes[robot]
        allowance_s = -heat_s * np.log(1.0 - np.random.random())
        limit_s = _NOISE * (best_s if tidy and move else longest_s + allowance_s)
        if not advance(shop, trial, bench.tried, span, bench.after_s, bench.began_s, limit_s):
            continue
        worst_s, jobs_s, robots_s = rest_s, 0.0, 0.0
        for number in range(jobs):
            path_s = trial.job_s[bench.jobs[number]] + after.job_s[bench.jobs[number]]
            worst_s, jobs_s = max(worst_s, path_s), jobs_s + path_s
        for station in range(len(trial.station_s)):
            worst_s = max(worst_s, trial.station_s[station] + after.station_s[station])
        if worst_s > limit_s:
            continue
        if not shop.returns_home:
            _hand_over(travel_s, trial, after, routes)
        for robot in range(robots):
            path_s = _through(travel_s, trial, after, robot, routes[robot])
            worst_s, robots_s = max(worst_s, path_s), robots_s + max(path_s, trial.robot_s[robot]) / robots
            if shop.returns_home:
                worst_s = max(worst_s, trial.side_s[robot] + after.side_s[robot])
        # Time saved by any robot counts a little, since a later move may hand it on to the one that is last.
        new_cost = jobs_s if tidy else worst_s + thrift * robots_s
        record = not tidy and worst_s * _NOISE < best_s
        if record or (worst_s <= limit_s and new_cost <= _NOISE * cost + allowance_s):
            cost, longest_s = new_cost, worst_s
            _copy(bench.tried, 0, bench.kept, 0, span)
            for robot in range(robots):
                bench.kept_routes[robot] = routes[robot]
            if record:
                return move + 1, longest_s
    return moves, np.inf


@inlined
def _through(travel_s: Floats, before: Cut, after: Cut, robot: int, route: int) -> float:
    fetch_s = travel_s[before.robot_at[robot], after.robot_at[route]]
    return float(before.robot_s[robot] + fetch_s + after.robot_s[route])


@inlined
def _hand_over(travel_s: Floats, before: Cut, after: Cut, routes: Ints) -> None:
    """Lets the robot that is latest for its further trips exchange them with another, while that helps."""
    for _ in range(len(routes) - 1):
        late, late_s = 0, -np.inf
        for robot in range(len(routes)):
            path_s = _through(travel_s, before, after, robot, routes[robot])
            if path_s > late_s:
                late, late_s = robot, path_s
        helper = late
        for robot in range(len(routes)):
            path_s = max(
                _through(travel_s, before, after, late, routes[robot]),
                _through(travel_s, before, after, robot, routes[late]),
            )
            if path_s < late_s:
                helper, late_s = robot, path_s
        if helper == late:
            break
        routes[late], routes[helper] = routes[helper], routes[late]
