"""Proves how many patches defects need at least, whatever else lies around them and wherever the patches go."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from optimizers.compiled import Floats, kernel
from optimizers.patching.geometry import enclosing_circle, outline_points
from optimizers.patching.models import Rules
from optimizers.patching.site import capacity_mm2, reach_mm
from optimizers.patching.surface import Surface
from optimizers.stop import Deadline

_MOST_BRANCHES = 2000  # of one proof; those that succeed mostly take a few dozen
_DEEPEST = 64
_MOST_REFUTED = 12  # patches; beyond this a proof hardly ever ends within its branches


class Bounds:
    def __init__(self, surface: Surface, rules: Rules) -> None:
        self._surface = surface
        self._reach_mm = reach_mm(rules)
        self._capacity_mm2 = min(capacity_mm2(rules), math.pi * self._reach_mm**2)
        self._proved: dict[frozenset[int], int] = {}

    def of(self, defects: Sequence[int]) -> int:
        """For covering these defects together. It is 1 only if they fit into one patch's reach."""
        key = frozenset(defects)
        if key not in self._proved:
            self._proved[key] = self._prove(defects)
        return self._proved[key]

    def of_side(self, patches_used: Mapping[int, int], deadline: Deadline) -> int:
        """For all these defects, given the size of the cover that each is part of.

        No patch serves two clusters, so their bounds add up.
        """
        total, left = 0, set(patches_used)
        while left:
            cluster = rim = [left.pop()]
            while rim := [other for other in self._surface.near(rim, 2 * self._reach_mm) if other in left]:
                left.difference_update(rim)
                cluster = cluster + rim
            if len(cluster) == 1 and patches_used[cluster[0]] == 1:
                total += 1
            else:
                total += self._of_those_apart(cluster) if deadline.passed else self.of(cluster)
        return total

    def _prove(self, defects: Sequence[int]) -> int:
        edges = self._surface.edges_of(defects)
        if len(defects) == 1:
            fewest = math.ceil(self._surface.areas_mm2[defects[0]] / self._capacity_mm2)
        else:
            fewest = self._of_those_apart(defects)
        if fewest <= 1 and enclosing_circle(edges)[2] <= self._reach_mm:
            return 1
        fewest, points = max(fewest, 2), outline_points(edges)
        while fewest <= _MOST_REFUTED and too_few(points, fewest, self._reach_mm):
            fewest += 1
        return fewest

    def _of_those_apart(self, defects: Sequence[int]) -> int:
        """Adds up defects that are too far from each other to share a patch, taking the most demanding first."""
        total, blocked = 0, set[int]()
        for defect in sorted(defects, key=lambda defect: (-self.of([defect]), defect)):
            if defect not in blocked:
                total += self.of([defect])
                blocked.update(self._surface.near([defect], 2 * self._reach_mm))
        return total


@kernel
def too_few(points: Floats, discs: int, radius: float) -> bool:
    """True only if that many discs cannot cover the points.

    Branch and bound: the point farthest from the discs must join one of them, and a disc is ruled out once its
    points' enclosing circle is too large. If every branch ends so, there is no cover.
    """
    members = np.empty((discs * _DEEPEST, 2))  # `_DEEPEST` rows for each disc
    sizes = np.empty(discs, np.int64)
    for disc in range(discs):
        sizes[disc] = 0
    centres = np.empty((discs, 2))
    joined = np.empty(_DEEPEST, np.int64)  # by depth: the disc that took the point
    trail = np.empty((_DEEPEST, 4))  # by depth: the point, and where that disc stood before
    depth, disc = 0, 0
    for _ in range(_MOST_BRANCHES):
        if disc == 0:
            farthest = -1.0
            for p in range(len(points)):
                x, y = points[p, 0], points[p, 1]
                # At the root, any far point will do.
                nearest = math.inf if depth else (x - points[0, 0]) ** 2 + (y - points[0, 1]) ** 2
                for d in range(discs):
                    if sizes[d]:
                        nearest = min(nearest, (x - centres[d, 0]) ** 2 + (y - centres[d, 1]) ** 2)
                if nearest > farthest:
                    farthest, trail[depth, 0], trail[depth, 1] = nearest, x, y
            if depth == _DEEPEST - 1 or (depth > 0 and farthest <= radius * radius):
                return False
        # Empty discs are all alike, so only the first of them is tried.
        if disc == discs or (disc > 0 and sizes[disc - 1] == 0):
            if depth == 0:
                return True
            depth -= 1
            disc = joined[depth]
            sizes[disc] -= 1
            centres[disc, 0], centres[disc, 1] = trail[depth, 2], trail[depth, 3]
            disc += 1
            continue
        first, last = disc * _DEEPEST, disc * _DEEPEST + sizes[disc]
        members[last, 0], members[last, 1] = trail[depth, 0], trail[depth, 1]
        x, y, needed = enclosing_circle(members[first : last + 1])
        if needed > radius:
            disc += 1
            continue
        joined[depth], trail[depth, 2], trail[depth, 3] = disc, centres[disc, 0], centres[disc, 1]
        centres[disc, 0], centres[disc, 1] = x, y
        sizes[disc] += 1
        depth, disc = depth + 1, 0
    return False
