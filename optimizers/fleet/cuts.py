"""The shop's state at a cut through a plan: what lies before the cut, or how much time is needed after it."""

from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, bare_kernel, inlined
from optimizers.fleet.shop import NONE, ROBOT, SOONEST, TASK, Plan, Shop


class Cut(NamedTuple):
    """Before a cut: when each is free. After it: the time from the start of its next task to the end of the plan."""

    job_s: Floats
    station_s: Floats
    robot_s: Floats
    robot_at: Ints  # where it stands, or where it is next needed
    side_s: Floats  # when its side task ends, or how much the remaining trips delay that


def blank_cut(shop: Shop) -> Cut:
    jobs, stations, robots = len(shop.job_ready_s), len(shop.station_free_s), len(shop.robot_start)
    return Cut(np.zeros(jobs), np.zeros(stations), np.zeros(robots), np.zeros(robots, np.int64), np.zeros(robots))


@inlined
def rewind(shop: Shop, cut: Cut) -> None:
    for job in range(len(cut.job_s)):
        cut.job_s[job] = shop.job_ready_s[job]
    for station in range(len(cut.station_s)):
        cut.station_s[station] = shop.station_free_s[station]
    for robot in range(len(cut.robot_s)):
        cut.robot_s[robot], cut.robot_at[robot] = shop.robot_free_s[robot], shop.robot_start[robot]
        cut.side_s[robot] = shop.robot_free_s[robot] + shop.side_task_s[robot]


@inlined
def advance(shop: Shop, cut: Cut, window: Ints, size: int, after_s: Floats, began_s: Floats, limit_s: float) -> bool:
    """Does the window's tasks, each as early as possible, and names the robots that were left open.

    Gives up once a task ends so late that the `after_s` which must follow it pass `limit_s`.
    """
    # Unsigned indexes spare numba its test for negative ones.
    for place in range(size):
        task, robot = np.uint64(window[TASK, place]), window[ROBOT, place]
        job, machine = np.uint64(shop.job[task]), shop.machine[task]
        now_s, fetch_s = cut.job_s[job], 0.0
        if robot != NONE:
            origin = np.uint64(shop.origin[task])
            if robot < NONE:
                robot = _choose(shop, cut, shop.origin[task], now_s, 1e-3 if robot == SOONEST else 1.0)
                window[ROBOT, place] = robot
            fetch_s = shop.travel_s[np.uint64(cut.robot_at[np.uint64(robot)]), origin]
            began_s[place] = max(now_s, cut.robot_s[np.uint64(robot)] + fetch_s)
            now_s = began_s[place] + shop.carry_s[task]
        if machine != NONE:
            began_s[place] = max(now_s, cut.station_s[np.uint64(machine)])
            now_s = began_s[place] + shop.work_s[task]
            cut.station_s[np.uint64(machine)] = now_s
        if robot != NONE and shop.returns_home:
            back_s = shop.travel_s[shop.station[task], cut.robot_at[robot]]
            cut.robot_s[robot] = now_s + back_s
            cut.side_s[robot] += fetch_s + shop.carry_s[task] + back_s
        elif robot != NONE:
            cut.robot_s[np.uint64(robot)], cut.robot_at[np.uint64(robot)] = now_s, shop.station[task]
        cut.job_s[job] = now_s
        if now_s + after_s[task] > limit_s:
            return False
    return True


@inlined
def _choose(shop: Shop, cut: Cut, origin: int, ready_s: float, thrift: float) -> int:
    """Of the robots that are there in time, the one that would wait least is taken."""
    least, chosen = np.inf, 0
    for robot in range(len(cut.robot_s)):
        fetch_s = shop.travel_s[np.uint64(cut.robot_at[robot]), np.uint64(origin)]
        there_s = cut.robot_s[robot] + fetch_s
        rank = max(there_s, ready_s) + thrift * fetch_s - 5e-4 * there_s
        if rank < least:
            least, chosen = rank, robot
    return chosen


@bare_kernel
def replay(shop: Shop, cut: Cut, plan: Plan, count: int, began_s: Floats) -> None:
    """Fills in the cut after the plan's first `count` tasks, and when each of those begins."""
    rewind(shop, cut)
    advance(shop, cut, plan, count, shop.work_s, began_s, np.inf)


@bare_kernel
def look_back(shop: Shop, cut: Cut, plan: Plan, first: int) -> None:
    """Fills in the cut with what the plan's tasks from `first` on need."""
    for job in range(len(cut.job_s)):
        cut.job_s[job] = 0.0
    for station in range(len(cut.station_s)):
        cut.station_s[station] = -np.inf
    for robot in range(len(cut.robot_s)):
        cut.robot_s[robot], cut.robot_at[robot], cut.side_s[robot] = -np.inf, 0, 0.0
    for place in range(len(shop.job) - 1, first - 1, -1):
        task, robot = plan[TASK, place], plan[ROBOT, place]
        job, origin, station = shop.job[task], shop.origin[task], shop.station[task]
        need_s = cut.job_s[job]
        if robot != NONE:
            back_s, at = 0.0, station
            if shop.returns_home:
                at = shop.robot_start[robot]
                back_s = shop.travel_s[station, at]
                cut.side_s[robot] += shop.travel_s[at, origin] + shop.carry_s[task] + back_s
            need_s = max(need_s, back_s + shop.travel_s[at, cut.robot_at[robot]] + cut.robot_s[robot])
        if shop.machine[task] != NONE:
            need_s = max(need_s, cut.station_s[station]) + shop.work_s[task]
            cut.station_s[station] = need_s
        if robot != NONE:
            need_s += shop.carry_s[task]
            cut.robot_s[robot], cut.robot_at[robot] = need_s, origin
        cut.job_s[job] = need_s
