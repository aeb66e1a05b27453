"""From an order of places to timed visits."""

from collections.abc import Sequence
from itertools import pairwise

from optimizers.feeding.cell import Cell, lateness_s, next_opens_s
from optimizers.feeding.models import Problem, Result, Robot, Visit


def timed(problem: Problem, cell: Cell, order: Sequence[int]) -> Result:
    """Starts every visit as early as the order allows, and ends the tour at the warehouse."""
    stops = [*order, 0] if order or cell.robot_at or problem.robot == Robot() else []
    names, opens_s = problem.places, cell.first_opens_s.copy()
    now_s, travel_s, visits = cell.robot_free_s, 0.0, []
    for origin, place in pairwise([cell.robot_at, *stops]):
        travel_s += cell.travel_s[origin, place]
        now_s += cell.travel_s[origin, place]
        if place:
            window = opens_s[place], opens_s[place] + cell.reserve_s[place]
            now_s = max(now_s, window[0])
            late_s = lateness_s(now_s, window[1])
            opens_s[place] = next_opens_s(cell.windows, window[0], now_s, late_s, cell.period_s[place])
            visits.append(Visit(place=names[place], start=now_s, window=window, late_s=late_s))
        else:
            visits.append(Visit(place=names[place], start=now_s))
        now_s += cell.work_s[place]
    late_s = sum(visit.late_s for visit in visits)
    objective = cell.travel_weight * travel_s + cell.late_weight * late_s
    return Result(status="feasible", objective=objective, travel_s=travel_s, late_s=late_s, visits=tuple(visits))
