"""Lays the patches of a whole side: decides which defects are covered together, and in which order."""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats
from optimizers.patching.geometry import enclosing_circle
from optimizers.patching.models import Point, Rules
from optimizers.patching.site import GRAZE_MM, Site, patches_hold, survey
from optimizers.patching.surface import Surface
from optimizers.stop import Deadline

# Given a site and the fewest and most patches worth trying: the centres of a valid cover, or None.
PlacementMethod = Callable[[Site, int, int, Deadline, random.Random], Floats | None]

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
        self._cover_of: dict[int, _Cover] = {}
        # The patches of defects farther apart than this can neither crowd each other nor touch the other's defect.
        self._influence_mm = 2 * rules.radius_mm + rules.spacing_mm + GRAZE_MM

    def place_patches(self) -> list[Point]:
        """The centres of all patches, in no particular order. Raises `BeyondRepairError`."""
        for defect in self._surface.on_panel():
            self._add(defect)
        return [centre for cover in dict.fromkeys(self._cover_of.values()) for centre in cover.centres]

    def _add(self, defect: int) -> None:
        rules = self._rules
        if self._surface.area_mm2(defect) > rules.most_patches * math.pi * rules.radius_mm**2:
            raise BeyondRepairError(defect, f"it is larger than {rules.most_patches} patches together")
        if own := self._search((defect,)):
            self._adopt([own])
            self._share_patches(defect)
        else:
            self._make_room(defect)

    def _share_patches(self, defect: int) -> None:
        # This goes on past the deadline: spare patches crowd the later defects, and making room costs far more.
        for other in self._covers_near([defect], 2 * self._rules.radius_mm):
            own = self._cover_of[defect]
            together = own.defects + other.defects
            if defect in other.defects or len(together) > _MOST_DEFECTS_SHARING:
                continue
            if shared := self._search(together, most=len(own.centres) + len(other.centres) - 1):
                self._adopt([shared])

    def _make_room(self, defect: int) -> None:
        rules = self._rules
        neighbours = self._covers_near([defect], self._influence_mm)
        if not neighbours or not self._search((defect,), lifted=self._cover_of):
            raise BeyondRepairError(
                defect,
                f"no cover of at most {rules.most_patches} patches was found with {rules.sound_share:.0%} of each "
                f"on sound wood and their centres on the panel, {rules.spacing_mm:g} mm apart",
            )
        wider = self._covers_near([defect, *_defects_of(neighbours)], self._influence_mm)
        # From the least disturbance to the most: one neighbour, all of them, and their neighbours too.
        for reopened in dict.fromkeys([*((cover,) for cover in neighbours), tuple(neighbours), tuple(wider)]):
            together = [(defect, *_defects_of(reopened))]
            newcomer_first = [(defect,), *(cover.defects for cover in reopened)]
            if options := [covers for covers in map(self._search_in_turn, (together, newcomer_first)) if covers]:
                self._adopt(min(options, key=lambda covers: sum(len(cover.centres) for cover in covers)))
                return
        raise BeyondRepairError(defect, "no cover was found that leaves room for the patches of the defects around it")

    def _search_in_turn(self, groups: Sequence[tuple[int, ...]]) -> list[_Cover] | None:
        """New covers for all these groups, each keeping clear of those before it."""
        lifted = [defect for group in groups for defect in group]
        covers: list[_Cover] = []
        for group in groups:
            if not (cover := self._search(group, lifted=lifted, pending=covers)):
                return None
            covers.append(cover)
        return covers

    def _search(
        self,
        defects: tuple[int, ...],
        most: int | None = None,
        lifted: Iterable[int] = (),
        pending: Sequence[_Cover] = (),
    ) -> _Cover | None:
        """A cover that fits among the `pending` and the present ones, less those of `defects` and `lifted`."""
        gone = {*defects, *lifted}
        # Twice over: a patch of ours may touch a long neighbour whose far end other patches touch.
        standing = self._covers_near(self._surface.near(defects, self._influence_mm), self._influence_mm)
        others = [*(cover for cover in standing if gone.isdisjoint(cover.defects)), *pending]
        site = survey(self._surface, self._rules, defects, [centre for cover in others for centre in cover.centres])

        # Most defects fit under one patch, which is best set in their middle.
        x, y, radius_mm = enclosing_circle(site.target)
        fewest = 1 if radius_mm <= site.reach_mm else 2
        if fewest == 1 and patches_hold(site, np.array([[x, y]])):
            return _Cover(defects, ((x, y),))
        if most is None:
            most = self._rules.most_patches * len(defects)
        centres = self._method(site, fewest, most, self._deadline, self._rng) if fewest <= most else None
        return None if centres is None else _Cover(defects, tuple((x, y) for x, y in centres.tolist()))

    def _covers_near(self, defects: Sequence[int], within_mm: float) -> list[_Cover]:
        nearby = self._surface.near(defects, within_mm)
        return list(dict.fromkeys(self._cover_of[defect] for defect in nearby if defect in self._cover_of))

    def _adopt(self, covers: Iterable[_Cover]) -> None:
        self._cover_of.update({defect: cover for cover in covers for defect in cover.defects})


def _defects_of(covers: Iterable[_Cover]) -> list[int]:
    return [defect for cover in covers for defect in cover.defects]
