"""Placement with free centres: starts are drawn at random, and each is moved downhill until it keeps every rule."""

import math
import random

import numpy as np

from optimizers.compiled import Floats, kernel
from optimizers.patching.geometry import outline_points, uncovered_point
from optimizers.patching.settling import settle
from optimizers.patching.site import Site, Wanted, patches_hold
from optimizers.stop import Deadline

_QUICK_STARTS = 4  # for each number of patches, on the way up to a first cover
_STARTS = 80  # before a number of patches is given up
_OPTIONAL_STARTS = 20  # the same where the panel can do without the cover, since mostly there is none
_SMALL_COVER = 7  # larger ones get fewer starts, because each costs more
_AFRESH_EVERY = 4  # the starts between vary the best one so far


def cover(site: Site, wanted: Wanted, deadline: Deadline, rng: random.Random) -> Floats | None:
    """Finds some cover quickly, then takes patches away until the bound, the deadline or a search that fails."""
    search = _Search(site, rng)
    best = _first_cover(search, wanted, deadline)
    while best is not None and len(best) > wanted.fewest:
        smaller = search.run(len(best) - 1, best, _STARTS, deadline)
        if smaller is None:
            break
        best = smaller
    return best if best is None or len(best) == wanted.fewest else _without_spare_patches(site, best)


def _first_cover(search: "_Search", wanted: Wanted, deadline: Deadline) -> Floats | None:
    hint = np.array(wanted.hint, dtype=float).reshape(-1, 2)
    # Far above what the region needs, more patches only crowd each other.
    most = min(wanted.most, max(len(hint), 2 * wanted.fewest) + 2)
    counts = range(min(max(wanted.fewest, len(hint)), most), most + 1)
    second_try = (_STARTS, Deadline()) if wanted.essential else (_OPTIONAL_STARTS, deadline)
    for starts, limit in ((_QUICK_STARTS, Deadline()), second_try):
        for count in counts:
            if (found := search.run(count, hint, starts, limit)) is not None:
                return found
    return None


class _Search:
    def __init__(self, site: Site, rng: random.Random) -> None:
        self._site = site
        self._rng = rng
        self._points = outline_points(site.target)

    def run(self, count: int, hint: Floats, starts: int, deadline: Deadline) -> Floats | None:
        """A cover of exactly `count` patches, if one of the starts leads to it."""
        site, rng = self._site, self._rng
        best, least_strain = hint, math.inf
        for start in range(math.ceil(starts * min(1, _SMALL_COVER / count))):
            if deadline.passed:
                break
            if start % _AFRESH_EVERY:
                kept = rng.sample(best.tolist(), min(len(best), count - 1))
            elif start % (2 * _AFRESH_EVERY):
                kept = []
            else:
                kept = rng.sample(hint.tolist(), min(len(hint), count))
            centres = np.array(kept + [[rng.random(), rng.random()] for _ in range(count - len(kept))])
            _scatter(self._points, centres, len(kept), site.reach_mm)
            strain = settle(site, centres)
            if strain == 0 and patches_hold(site, centres) and _covers(site, centres):
                return centres
            if 0 < strain < least_strain or start % _AFRESH_EVERY == 0:
                best, least_strain = centres, strain
        return None


def _covers(site: Site, centres: Floats) -> bool:
    return not uncovered_point(site.target, centres, site.reach_mm)[0]


def _without_spare_patches(site: Site, centres: Floats) -> Floats:
    """A search that was cut short may leave a patch that covers nothing of its own."""
    for patch in reversed(range(len(centres))):
        if _covers(site, rest := np.delete(centres, patch, axis=0)):
            centres = rest
    return centres


@kernel
def _scatter(points: Floats, centres: Floats, kept: int, reach_mm: float) -> None:
    """Turns the rows after `kept`, two random numbers each, into centres near points that the others leave bare."""
    for c in range(kept, len(centres)):
        chance, turn = centres[c, 0], centres[c, 1] * 2 * math.pi
        # The barest of a few points: sure to be useful, yet different from start to start.
        x, y, barest = 0.0, 0.0, -1.0
        for _ in range(2 + 2 * c):
            chance = (chance * 997 + 0.618) % 1
            p = int(chance * len(points))
            nearest = math.inf
            for o in range(c):
                nearest = min(nearest, (points[p, 0] - centres[o, 0]) ** 2 + (points[p, 1] - centres[o, 1]) ** 2)
            if nearest > barest:
                x, y, barest = points[p, 0], points[p, 1], nearest
        aside_mm = reach_mm * (chance * 997 % 1)
        centres[c, 0], centres[c, 1] = x + aside_mm * math.cos(turn), y + aside_mm * math.sin(turn)
