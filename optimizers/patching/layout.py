"""Lays the patches of a whole side: decides which defects are covered together, and in which order."""

import itertools
import math
import random
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats
from optimizers.patching.bounds import Bounds
from optimizers.patching.geometry import enclosing_circle
from optimizers.patching.models import Point, Rules
from optimizers.patching.site import GRAZE_MM, Site, Wanted, capacity_mm2, patches_hold, reach_mm, survey
from optimizers.patching.surface import Surface
from optimizers.stop import Deadline

# Given a site and which covers are worth trying: the centres of a valid cover, or None.
PlacementMethod = Callable[[Site, Wanted, Deadline, random.Random], Floats | None]

_MOST_DEFECTS_SHARING = 8  # beyond this, a group grows only where it must: searching it anew gets slow


class BeyondRepairError(Exception):
    def __init__(self, defect: int, cause: str) -> None:
        super().__init__(cause)
        self.defect = defect
        self.cause = cause


class _Cover(NamedTuple):
    """Patches that cover their defects without help from others, so that each cover can be replaced alone."""

    defects: tuple[int, ...]
    centres: tuple[Point, ...]


class Layout:
    """Covers one defect after another, and reopens the covers nearby where that saves patches or makes room."""

    def __init__(
        self, surface: Surface, rules: Rules, method: PlacementMethod, deadline: Deadline, rng: random.Random
    ) -> None:
        self._surface = surface
        self._rules = rules
        self._method = method
        self._deadline = deadline
        self._rng = rng
        self._bounds = Bounds(surface, rules)
        self._reach_mm, self._capacity_mm2 = reach_mm(rules), capacity_mm2(rules)
        self._cover_of: dict[int, _Cover] = {}
        # The patches of defects farther apart than this can neither crowd each other nor touch the other's defect.
        self._influence_mm = 2 * rules.radius_mm + rules.spacing_mm + GRAZE_MM

    def place_patches(self) -> list[Point]:
        """The centres of all patches, in no particular order. Raises `BeyondRepairError`."""
        for defect in self._surface.on_panel():
            self._add(defect)
        return _centres_of(dict.fromkeys(self._cover_of.values()))

    def bound(self) -> int:
        """The proved least number of patches for the side, once they are placed."""
        return self._bounds.of_side(
            {defect: len(cover.centres) for defect, cover in self._cover_of.items()}, self._deadline
        )

    def _add(self, defect: int) -> None:
        rules = self._rules
        if centre := self._lone_patch(defect):
            self._cover_of[defect] = _Cover((defect,), (centre,))
            return
        if self._surface.areas_mm2[defect] > rules.most_patches * math.pi * rules.radius_mm**2:
            raise BeyondRepairError(defect, f"it is larger than {rules.most_patches} patches together")
        neighbours = self._covers_near([defect], self._influence_mm)
        if own := self._search((defect,), essential=not neighbours):
            self._adopt([own])
            self._share_patches(defect)
        else:
            self._make_room(defect, neighbours)

    def _lone_patch(self, defect: int) -> Point | None:
        """The usual case, which needs no survey: a small defect, far from the others and from the panel's edges."""
        surface, radius_mm = self._surface, self._rules.radius_mm
        if surface.areas_mm2[defect] > self._capacity_mm2 or len(surface.near([defect], self._influence_mm)) > 1:
            return None
        x, y, around_mm = enclosing_circle(surface.edges[defect])
        inside_mm = min(x, y, surface.length_mm - x, surface.width_mm - y)
        return (x, y) if around_mm <= self._reach_mm and inside_mm >= radius_mm else None

    def _share_patches(self, defect: int) -> None:
        # Past the deadline this still gets one try: spare patches crowd the later defects, and making room costs more.
        for other in self._covers_near([defect], 2 * self._rules.radius_mm):
            own = self._cover_of[defect]
            together = own.defects + other.defects
            if defect in other.defects or len(together) > _MOST_DEFECTS_SHARING:
                continue
            if shared := self._search(together, most=len(own.centres) + len(other.centres) - 1):
                self._adopt([shared])

    def _make_room(self, defect: int, neighbours: Sequence[_Cover]) -> None:
        rules = self._rules
        alone = self._search((defect,), essential=True, lifted=self._cover_of) if neighbours else None
        if alone is None:
            raise BeyondRepairError(
                defect,
                f"no cover of at most {rules.most_patches} patches was found with {rules.sound_share:.0%} of each "
                f"on sound wood and their centres on the panel, {rules.spacing_mm:g} mm apart",
            )
        wider = self._covers_near([defect, *_defects_of(neighbours)], self._influence_mm)
        self._cover_of[defect] = alone  # it crowds its neighbours, but the searches below start well from it
        # From the least disturbance to the most: one neighbour, all of them, and their neighbours too.
        reopenings = dict.fromkeys([*((cover,) for cover in neighbours), tuple(neighbours), tuple(wider)])
        for essential, reopened in itertools.product((False, True), reopenings):
            together = [(defect, *_defects_of(reopened))]
            newcomer_first = [(defect,), *(cover.defects for cover in reopened)]
            options: list[list[_Cover]] = []
            for groups in (together, newcomer_first):
                if not (options and self._deadline.passed) and (covers := self._search_in_turn(groups, essential)):
                    options.append(covers)
            if options:
                self._adopt(min(options, key=lambda covers: len(_centres_of(covers))))
                return
        raise BeyondRepairError(defect, "no cover was found that leaves room for the patches of the defects around it")

    def _search_in_turn(self, groups: Sequence[tuple[int, ...]], essential: bool) -> list[_Cover] | None:
        """New covers for all these groups, each keeping clear of those before it."""
        lifted = [defect for group in groups for defect in group]
        covers: list[_Cover] = []
        for group in groups:
            if not (cover := self._search(group, essential, lifted=lifted, pending=covers)):
                return None
            covers.append(cover)
        return covers

    def _search(
        self,
        defects: tuple[int, ...],
        essential: bool = False,
        most: int | None = None,
        lifted: Iterable[int] = (),
        pending: Sequence[_Cover] = (),
    ) -> _Cover | None:
        """A cover that fits among the `pending` and the present ones, less those of `defects` and `lifted`."""
        wanted = Wanted(
            fewest=self._bounds.of(defects),
            most=self._rules.most_patches * len(defects) if most is None else most,
            essential=essential,
            hint=_centres_of(dict.fromkeys(self._cover_of[defect] for defect in defects if defect in self._cover_of)),
        )
        if wanted.fewest > wanted.most:
            return None
        gone = {*defects, *lifted}
        # Twice over: a patch of ours may touch a long neighbour whose far end other patches touch.
        standing = self._covers_near(self._surface.near(defects, self._influence_mm), self._influence_mm)
        others = [*(cover for cover in standing if gone.isdisjoint(cover.defects)), *pending]
        site = survey(self._surface, self._rules, defects, _centres_of(others))

        # What fits under one patch is best covered from its middle.
        if wanted.fewest == 1:
            x, y, _ = enclosing_circle(site.target)
            if patches_hold(site, np.array([[x, y]])):
                return _Cover(defects, ((x, y),))
        centres = self._method(site, wanted, self._deadline, self._rng)
        return None if centres is None else _Cover(defects, tuple((x, y) for x, y in centres.tolist()))

    def _covers_near(self, defects: Sequence[int], within_mm: float) -> list[_Cover]:
        nearby = self._surface.near(defects, within_mm)
        return list(dict.fromkeys(self._cover_of[defect] for defect in nearby if defect in self._cover_of))

    def _adopt(self, covers: Iterable[_Cover]) -> None:
        self._cover_of.update({defect: cover for cover in covers for defect in cover.defects})


def _defects_of(covers: Iterable[_Cover]) -> list[int]:
    return [defect for cover in covers for defect in cover.defects]


def _centres_of(covers: Iterable[_Cover]) -> list[Point]:
    return [centre for cover in covers for centre in cover.centres]
