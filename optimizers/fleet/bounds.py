"""A makespan that no schedule beats, found without search."""

import numpy as np

from optimizers.fleet.shop import NONE, Shop


def lower_bound_s(shop: Shop) -> float:
    """The most that one job, one machine or the whole fleet needs, even if nothing else is in its way."""
    lasts_s = shop.carry_s + shop.work_s
    head_s, tail_s = np.zeros_like(lasts_s), np.zeros_like(lasts_s)
    for job, ready_s in enumerate(shop.job_ready_s):
        tasks = slice(shop.first_task[job], shop.first_task[job + 1])
        done_s = np.cumsum(lasts_s[tasks])
        head_s[tasks], tail_s[tasks] = ready_s + done_s - lasts_s[tasks], done_s[-1] - done_s
    bounds = [0.0, *(head_s + lasts_s + tail_s)]
    for machine in set(shop.machine.tolist()) - {NONE}:
        own = shop.machine == machine
        begin_s = max(shop.station_free_s[machine], (head_s + shop.carry_s)[own].min())
        bounds.append(begin_s + shop.work_s[own].sum() + tail_s[own].min())
    carried = shop.origin != NONE
    if carried.any():
        # Any number of the robots may be the ones in use, and those that are free first do best.
        free_s = np.maximum(np.sort(shop.robot_free_s), head_s[carried].min())
        shared_s = (np.cumsum(free_s) + lasts_s[carried].sum()) / np.arange(1, len(free_s) + 1)
        bounds.append(shared_s.min() + tail_s[carried].min())
    if shop.returns_home and len(shop.robot_start):
        side_s, homes = shop.robot_free_s + shop.side_task_s, shop.robot_start[:, None]
        out_and_back_s = shop.travel_s[homes, shop.origin[carried]] + shop.travel_s[shop.station[carried], homes]
        away_s = out_and_back_s.min(axis=0).sum() + shop.carry_s.sum()
        bounds += [side_s.max(), (side_s.sum() + away_s) / len(side_s)]
    return float(max(bounds))
