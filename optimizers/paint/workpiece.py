"""A problem as arrays. The ways of all strokes are numbered in one run, and home is the way after the last."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, bare_kernel
from optimizers.paint.models import Problem

_PEAK_OVER_MEAN_SPEED = 1.5


class Workpiece(NamedTuple):
    move_s: Floats  # from the end of the row's way to the start of the column's
    paint_s: Floats  # by way, as are the next two
    direction: Ints
    stroke: Ints
    first_way: Ints  # by stroke, and then home
    pairs: Ints  # the overlaps whose drying counts
    least_s: float
    most_s: float
    horizon_s: float
    hard: bool
    time_weight: float
    quality_weight: float

    @property
    def size(self) -> int:
        return len(self.first_way) - 1

    @property
    def home(self) -> int:
        return len(self.paint_s) - 1


def workpiece_of(problem: Problem) -> Workpiece:
    ways = [way for stroke in problem.strokes for way in stroke.ways]
    counts = [len(stroke.ways) for stroke in problem.strokes]
    scale = _PEAK_OVER_MEAN_SPEED / np.array(problem.max_joint_speed)
    starts = np.array([*(way.start for way in ways), problem.home]) * scale
    ends = np.array([*(way.end for way in ways), problem.home]) * scale
    move_s = np.zeros((len(starts), len(starts)))
    _fill_moves(ends, starts.T.copy(), move_s)
    drying_counts = problem.window_s is not None and (problem.hard or problem.weights.quality > 0)
    least_s, most_s = problem.window_s or (0.0, math.inf)
    return Workpiece(
        move_s=move_s,
        paint_s=np.array([*(way.seconds for way in ways), 0.0]),
        direction=np.array([*(way.direction for way in ways), 0], dtype=np.int64),
        stroke=np.repeat(np.arange(len(counts) + 1), [*counts, 1]),
        first_way=np.cumsum([0, *counts]),
        pairs=numbered(problem, problem.overlaps if drying_counts else ()),
        least_s=float(least_s),
        most_s=float(most_s),
        horizon_s=math.inf if problem.horizon_s is None else float(problem.horizon_s),
        hard=problem.hard,
        time_weight=float(problem.weights.time),
        quality_weight=float(problem.weights.quality),
    )


def numbered(problem: Problem, overlaps: Sequence[tuple[str, str]]) -> Ints:
    number = {stroke.name: index for index, stroke in enumerate(problem.strokes)}
    return np.array([[number[name] for name in pair] for pair in overlaps], dtype=np.int64).reshape(-1, 2)


def faces_of(piece: Workpiece) -> Ints:
    """The number of each stroke's face: the group of strokes that overlaps connect."""
    face = np.arange(piece.size)
    for first, second in piece.pairs.tolist():
        if face[first] != face[second]:
            face[face == face[second]] = face[first]
    return np.unique(face, return_inverse=True)[1]


@bare_kernel
def _fill_moves(ends: Floats, starts_by_joint: Floats, move_s: Floats) -> None:
    for left in range(len(ends)):
        for joint in range(len(starts_by_joint)):
            angle = ends[left, joint]
            for reached in range(len(ends)):
                move_s[left, reached] = max(move_s[left, reached], abs(angle - starts_by_joint[joint, reached]))
