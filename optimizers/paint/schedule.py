"""A timed order of ways, what it costs, and how it is reported."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizers.compiled import Floats, Ints
from optimizers.paint.models import TOLERANCE_S, Drying, Painted, Problem
from optimizers.paint.workpiece import Workpiece, numbered


@dataclass(frozen=True)
class Schedule:
    ways: Ints  # in the order of painting
    start_s: Floats
    cycle_s: float
    objective: float
    excess_s: float  # beyond the horizon and hard windows; 0 for a schedule that may be used

    @property
    def rank(self) -> tuple[float, float, float]:
        return self.excess_s, self.objective, self.cycle_s


def schedule_of(piece: Workpiece, ways: Ints, start_s: Floats) -> Schedule:
    cycle_s = float(start_s[-1] + piece.paint_s[ways[-1]] + piece.move_s[ways[-1], piece.home]) if len(ways) else 0.0
    penalty_s = _drying_s(piece, piece.pairs, ways, start_s)[2]
    misses_s = np.append(penalty_s if piece.hard else [], cycle_s - piece.horizon_s)
    objective = piece.time_weight * cycle_s + (0.0 if piece.hard else piece.quality_weight * float(penalty_s.sum()))
    return Schedule(ways, start_s, cycle_s, objective, float(misses_s[misses_s > TOLERANCE_S].sum()))


def without_waiting(piece: Workpiece, ways: Ints) -> Schedule:
    before = np.append(piece.home, ways)[:-1]
    return schedule_of(piece, ways, np.cumsum(piece.paint_s[before] + piece.move_s[before, ways]))


def reported(problem: Problem, piece: Workpiece, schedule: Schedule) -> dict[str, Any]:
    """The fields of a result that describe its schedule."""
    ways, start_s = schedule.ways, schedule.start_s
    strokes = tuple(
        Painted(name=problem.strokes[stroke].name, way=way - piece.first_way[stroke], start=start, end=end)
        for way, stroke, start, end in zip(
            ways, piece.stroke[ways], start_s, start_s + piece.paint_s[ways], strict=True
        )
    )
    times_s = _drying_s(piece, numbered(problem, problem.overlaps), ways, start_s)
    overlaps = tuple(
        Drying(pair=pair, shortest_s=shortest, longest_s=longest, penalty_s=penalty if penalty > TOLERANCE_S else 0.0)
        for pair, shortest, longest, penalty in zip(problem.overlaps, *times_s, strict=True)
    )
    penalty_s = sum(overlap.penalty_s for overlap in overlaps)
    figures = {"objective": schedule.objective, "cycle_s": schedule.cycle_s, "penalty_s": penalty_s}
    return figures | {"strokes": strokes, "overlaps": overlaps}


def _drying_s(piece: Workpiece, pairs: Ints, ways: Ints, start_s: Floats) -> tuple[Floats, Floats, Floats]:
    """The shortest and the longest drying time of each pair, and its penalty."""
    earlier, later = np.sort(np.argsort(piece.stroke[ways])[pairs], axis=1).T
    apart_s = start_s[later] - start_s[earlier]
    shortest_s, longest_s = apart_s + drying_offsets_s(piece, ways[earlier], ways[later])
    return shortest_s, longest_s, np.maximum(piece.least_s - shortest_s, 0) + np.maximum(longest_s - piece.most_s, 0)


def drying_offsets_s(piece: Workpiece, earlier: Ints, later: Ints) -> Floats:
    """What the shortest and the longest drying time add to the time between the starts of two ways."""
    first_s, second_s = piece.paint_s[earlier], piece.paint_s[later]
    alongside = piece.direction[earlier] == piece.direction[later]
    shortest_s = np.where(alongside, np.minimum(second_s - first_s, 0), -first_s)
    return np.array([shortest_s, np.where(alongside, np.maximum(second_s - first_s, 0), second_s)])
