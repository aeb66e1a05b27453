"""What a placement method is asked: a region to cover, and everything around it that limits the patches."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.patching.geometry import area_in_disc, count_touching
from optimizers.patching.models import Point, Rules
from optimizers.patching.surface import Surface

# A patch that passes this close to a defect counts as touching it, so that the limit survives rounded centres.
GRAZE_MM = 0.03
_NOISE = 1e-7  # keeps an exact fit from failing on the last bit of a float


class Site(NamedTuple):
    """Plain arrays and numbers, so that kernels take it whole."""

    target: Floats  # edges of the region to cover
    sound_wood: Floats  # edges of the sound wood within the patches' reach
    other_centres: Floats  # patches that are already placed
    defect_edges: Floats  # of every defect that a patch could touch, one after another
    defect_starts: Ints  # where each defect's edges start, and where the last one's end
    touches_left: Ints  # how many more patches each defect may take
    length_mm: float
    width_mm: float
    radius_mm: float
    reach_mm: float  # the radius less the margin: what one patch covers
    spacing_mm: float
    sound_mm2: float  # the least sound wood under a patch


class Wanted(NamedTuple):
    """Which covers are worth looking for."""

    fewest: int  # proved: no cover has fewer patches
    most: int
    essential: bool  # the panel depends on it, so the search goes on past the deadline until it has one
    hint: Sequence[Point] = ()  # patches that cover the region but may crowd each other


def reach_mm(rules: Rules) -> float:
    """How far from its centre a patch covers."""
    return rules.radius_mm - rules.margin_mm + _NOISE


def capacity_mm2(rules: Rules) -> float:
    """The most of a patch that may lie on anything but sound wood."""
    return (1 - rules.sound_share + _NOISE) * math.pi * rules.radius_mm**2


def survey(surface: Surface, rules: Rules, defects: Sequence[int], other_centres: Sequence[Point]) -> Site:
    """The site for covering some defects together, among the patches of the others."""
    radius_mm = float(rules.radius_mm)
    others = np.array(other_centres, dtype=float).reshape(-1, 2)
    around = surface.near(defects, 2 * radius_mm + GRAZE_MM)
    outlines = [surface.edges[defect] for defect in around]
    touches = [count_touching(edges, others, radius_mm + GRAZE_MM) for edges in outlines]
    return Site(
        target=surface.edges_of(defects),
        sound_wood=surface.sound_wood(around),
        other_centres=others,
        defect_edges=np.concatenate(outlines),
        defect_starts=np.array([0, *itertools.accumulate(map(len, outlines))], dtype=np.int64),
        touches_left=np.array([rules.most_patches - count for count in touches], dtype=np.int64),
        length_mm=float(surface.length_mm),
        width_mm=float(surface.width_mm),
        radius_mm=radius_mm,
        reach_mm=reach_mm(rules),
        spacing_mm=rules.spacing_mm - _NOISE,
        sound_mm2=(rules.sound_share - _NOISE) * math.pi * radius_mm**2,
    )


@kernel
def patches_hold(site: Site, centres: Floats) -> bool:
    """Whether patches at these centres keep every rule but the cover itself. The cheapest tests come first."""
    others = site.other_centres
    for c in range(len(centres)):
        x, y = centres[c, 0], centres[c, 1]
        if not (0 <= x <= site.length_mm and 0 <= y <= site.width_mm):
            return False
        for o in range(len(others)):
            if math.hypot(others[o, 0] - x, others[o, 1] - y) < site.spacing_mm:
                return False
        for o in range(c):
            if math.hypot(centres[o, 0] - x, centres[o, 1] - y) < site.spacing_mm:
                return False
    for c in range(len(centres)):
        if area_in_disc(site.sound_wood, centres[c, 0], centres[c, 1], site.radius_mm) < site.sound_mm2:
            return False
    for d in range(len(site.touches_left)):
        if len(centres) > site.touches_left[d]:
            edges = site.defect_edges[site.defect_starts[d] : site.defect_starts[d + 1]]
            if count_touching(edges, centres, site.radius_mm + GRAZE_MM) > site.touches_left[d]:
                return False
    return True
