"""A problem as arrays for the compiled searches, and the rules of timing that they share."""

import math
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.feeding.models import NOISE_S, Problem

HARD, SOFT, MOVING = range(3)


class Cell(NamedTuple):
    """Arrays go by place: 0 is the warehouse, which needs no refills."""

    windows: int
    capacity: int
    travel_weight: float
    late_weight: float
    robot_at: int
    robot_carriers: int
    robot_free_s: float
    travel_s: Floats
    shortest_s: Floats  # A table may make a detour quicker than the direct way, and bounds must allow for that.
    work_s: Floats
    period_s: Floats
    reserve_s: Floats
    first_opens_s: Floats
    urgent: Ints
    refills: Ints
    first_refill: Ints  # Refills are numbered feeder by feeder.


class Refills(NamedTuple):
    """Every refill by its number, with the window that it has while none is late."""

    place: Ints
    opens_s: Floats
    closes_s: Floats


def cell_of(problem: Problem) -> Cell:
    feeders, robot = problem.feeders, problem.robot
    travel_s = np.array(problem.travel_s, dtype=np.float64)
    shortest_s = travel_s.copy()
    for via in range(len(travel_s)):
        np.minimum(shortest_s, shortest_s[:, via, None] + shortest_s[via], out=shortest_s)
    refills = np.array([0, *(feeder.refills(problem.horizon_s) for feeder in feeders)], dtype=np.int64)
    travel_weight = 1.0 if problem.windows == "hard" else float(problem.travel_weight)
    return Cell(
        windows={"hard": HARD, "soft": SOFT, "moving": MOVING}[problem.windows],
        capacity=problem.capacity,
        travel_weight=travel_weight,
        late_weight=1 - travel_weight,
        robot_at=problem.places.index(robot.at),
        robot_carriers=robot.carriers,
        robot_free_s=float(robot.free_s),
        travel_s=travel_s,
        shortest_s=shortest_s,
        work_s=np.array([problem.warehouse.work_s, *(feeder.work_s for feeder in feeders)], dtype=np.float64),
        period_s=np.array([0.0, *(feeder.period_s for feeder in feeders)]),
        reserve_s=np.array([0.0, *(feeder.reserve_s for feeder in feeders)]),
        first_opens_s=np.array([0.0, *(feeder.first_opens_s for feeder in feeders)]),
        urgent=np.array([0, *(feeder.urgent for feeder in feeders)], dtype=np.int64),
        refills=refills,
        first_refill=np.cumsum(refills) - refills,
    )


def refills_of(cell: Cell) -> Refills:
    place = np.repeat(np.arange(len(cell.refills)), cell.refills)
    opens_s = cell.first_opens_s[place] + (np.arange(len(place)) - cell.first_refill[place]) * cell.period_s[place]
    return Refills(place, opens_s, opens_s + cell.reserve_s[place])


def with_hard_windows(cell: Cell, until_s: float = math.inf) -> Cell:
    """The same cell with no lateness allowed, and only the refills whose windows close by `until_s`."""
    every = refills_of(cell)
    refills = np.bincount(every.place[every.closes_s <= until_s], minlength=len(cell.refills))
    return cell._replace(
        windows=HARD, travel_weight=1.0, late_weight=0.0, refills=refills, first_refill=np.cumsum(refills) - refills
    )


@kernel
def lateness_s(start_s: float, closes_s: float) -> float:
    return start_s - closes_s if start_s > closes_s + NOISE_S else 0.0


@kernel
def next_opens_s(windows: int, opens_s: float, start_s: float, late_s: float, period_s: float) -> float:
    """When a feeder's next window opens, after a refill in the one that opened at `opens_s`."""
    return (start_s if windows == MOVING else opens_s + late_s) + period_s
