"""Checks a tour by following the parts in each feeder. It shares no code with the searches."""

import math
from collections.abc import Iterator
from itertools import pairwise

from optimizers.feeding.models import WAREHOUSE, Feeder, Problem, Result
from optimizers.result import NO_PLAN

_SLACK_S = 1e-4


def check(problem: Problem, result: Result) -> list[str]:
    """Every rule that the plan breaks, a sentence each. It does not judge whether a better plan exists."""
    if not result.has_plan:
        return [NO_PLAN]
    faults = [f"there is no place {visit.place!r}" for visit in result.visits if visit.place not in problem.places]
    if faults:
        return faults
    faults += _robot_faults(problem, result)
    late_s = 0.0
    for feeder in problem.feeders:
        starts_s = [visit.start for visit in result.visits if visit.place == feeder.name]
        late_s += _stood_empty_s(problem, feeder, starts_s, faults)
    rows = [problem.places.index(place) for place in (problem.robot.at, *(visit.place for visit in result.visits))]
    travel_s = sum(problem.travel_s[origin][target] for origin, target in pairwise(rows))
    weight = 1.0 if problem.windows == "hard" else problem.travel_weight
    figures = {"travel_s": travel_s, "late_s": late_s, "objective": weight * travel_s + (1 - weight) * late_s}
    for name, true in figures.items():
        if (stated := getattr(result, name)) is None or not math.isclose(stated, true, rel_tol=1e-7, abs_tol=1e-3):
            faults.append(f"{name} is {true:g}, not {stated}")
    return faults


def _robot_faults(problem: Problem, result: Result) -> Iterator[str]:
    work_s = {WAREHOUSE: problem.warehouse.work_s} | {feeder.name: feeder.work_s for feeder in problem.feeders}
    row = {place: number for number, place in enumerate(problem.places)}
    here, carriers, free_s = problem.robot.at, problem.robot.carriers, problem.robot.free_s
    visited = {visit.place for visit in result.visits}
    urgent = {
        feeder.name: feeder.first_opens_s for feeder in problem.feeders if feeder.urgent and feeder.name in visited
    }
    for visit in result.visits:
        where = f"{visit.place!r} at {visit.start:g} s"
        if visit.start < free_s + problem.travel_s[row[here]][row[visit.place]] - _SLACK_S:
            yield f"the robot cannot reach {where}"
        # With no carrier on board, the warehouse is on the way to an urgent feeder.
        decided_s = visit.start if visit.place != WAREHOUSE else free_s if carriers else -math.inf
        if urgent.pop(visit.place, None) is None:
            for name in (name for name, fits_s in urgent.items() if decided_s > fits_s + _SLACK_S):
                yield f"{where} goes before the urgent feeder {name!r}"
        carriers = problem.capacity if visit.place == WAREHOUSE else carriers - 1
        if carriers < 0:
            yield f"the robot has no carrier for {where}"
        here, free_s = visit.place, visit.start + work_s[visit.place]
    if here != WAREHOUSE:
        yield "the tour does not end at the warehouse"


def _stood_empty_s(problem: Problem, feeder: Feeder, starts_s: list[float], faults: list[str]) -> float:
    """How long the feeder waits empty for its refills. Adds what is wrong with them to `faults`."""
    rate_s, carrier = feeder.seconds_per_part, feeder.max_parts - feeder.min_parts
    level = feeder.max_parts if feeder.level is None else feeder.level
    room_at_end = feeder.max_parts - level + (problem.horizon_s + 1e-7) / rate_s
    if len(starts_s) != (needed := max(0, math.floor(room_at_end / carrier))):
        faults.append(f"{feeder.name!r} gets {len(starts_s)} refills and needs {needed}")
    now_s, empty_s = 0.0, 0.0
    for start_s in starts_s:
        level -= (start_s - now_s) / rate_s
        if (level - feeder.min_parts) * rate_s > _SLACK_S:
            faults.append(f"no carrier fits into {feeder.name!r} at {start_s:g} s")
        if problem.windows == "hard" and level * rate_s < -_SLACK_S:
            faults.append(f"{feeder.name!r} runs dry at {start_s + level * rate_s:g} s")
        empty_s += max(-level, 0) * rate_s
        now_s, level = start_s, feeder.max_parts if problem.windows == "moving" else max(level, 0) + carrier
    return empty_s
