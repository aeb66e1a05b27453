"""First plans, made without search."""

import numpy as np

from optimizers.compiled import Floats, Ints, bare_kernel
from optimizers.fleet.cuts import Cut, advance, blank_cut, replay, rewind
from optimizers.fleet.shop import NONE, ROBOT, SOONEST, TASK, Plan, Shop


def dispatched(shop: Shop, urgency: float) -> Plan:
    """Always does the task that can begin first. A job counts as `urgency` earlier for each second that it needs."""
    plan = np.zeros((2, len(shop.job)), np.int64)
    left_s = np.bincount(shop.job, shop.carry_s + shop.work_s).astype(np.float64)
    _dispatch(
        shop, blank_cut(shop), plan, shop.first_task.copy(), left_s, np.zeros((2, 1), np.int64), np.zeros(1), urgency
    )
    return plan


def with_robots(shop: Shop, order: Ints, robots: Ints) -> Plan:
    """The tasks in this order. Where `robots`, by task, names none for a trip, the soonest is taken."""
    plan = np.array([order, np.where((shop.origin != NONE) & (robots == NONE), SOONEST, robots)[order]])
    replay(shop, blank_cut(shop), plan, len(order), np.zeros(len(order)))
    return plan


@bare_kernel
def _dispatch(
    shop: Shop, cut: Cut, plan: Plan, next_task: Ints, left_s: Floats, step: Plan, began_s: Floats, urgency: float
) -> None:
    rewind(shop, cut)
    for place in range(len(shop.job)):
        idlest = 0
        for robot in range(len(cut.robot_s)):
            if cut.robot_s[robot] < cut.robot_s[idlest]:
                idlest = robot
        least_s, chosen = np.inf, 0
        for job in range(len(left_s)):
            task, begin_s = next_task[job], cut.job_s[job]
            if task == shop.first_task[job + 1]:
                continue
            if shop.origin[task] != NONE:
                begin_s = max(begin_s, cut.robot_s[idlest] + shop.travel_s[cut.robot_at[idlest], shop.origin[task]])
            if shop.machine[task] != NONE:
                begin_s = max(begin_s, cut.station_s[shop.machine[task]] - shop.carry_s[task])
            if begin_s - urgency * left_s[job] < least_s:
                least_s, chosen = begin_s - urgency * left_s[job], task
        step[TASK, 0], step[ROBOT, 0] = chosen, NONE if shop.origin[chosen] == NONE else SOONEST
        advance(shop, cut, step, len(began_s), shop.work_s, began_s, np.inf)
        plan[TASK, place], plan[ROBOT, place] = chosen, step[ROBOT, 0]
        next_task[shop.job[chosen]] += 1
        left_s[shop.job[chosen]] -= shop.carry_s[chosen] + shop.work_s[chosen]
