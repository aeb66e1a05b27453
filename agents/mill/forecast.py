"""How fast a robot will use up its magazine."""

from typing import Literal

from pydantic import Field

from reactive.settings import Section

ForecastMethod = Literal["recent-use", "at-minimum", "when-empty"]

MEMORY_PATCHES = 200  # the weight of a patch has fallen to a third after this many more
FIRST_GUESS_PATCHES = 40  # what the guess of a cold start is worth
LONGEST_GAP_S = 60.0  # a longer one is a stoppage, which says nothing about the pace after it


class Forecasting(Section):
    method: ForecastMethod = Field("recent-use", description="The others are baselines that ask only at some level.")
    tolerance: float = Field(0.1, gt=0, le=1, description="The share by which a forecast may be off before it is news.")


class Pace:
    """Seconds for a patch, with the handling of panels and the short waits for them."""

    def __init__(self, first_guess_s: float) -> None:
        self._seconds, self._patches = first_guess_s * FIRST_GUESS_PATCHES, float(FIRST_GUESS_PATCHES)
        self._last_at: float | None = None

    def note(self, patches: int, now: float) -> None:
        if self._last_at is not None:
            kept = (1 - 1 / MEMORY_PATCHES) ** patches
            self._seconds = kept * self._seconds + min(now - self._last_at, LONGEST_GAP_S * patches)
            self._patches = kept * self._patches + patches
        self._last_at = now

    def interrupt(self) -> None:
        """The time until the next patch does not count."""
        self._last_at = None

    def seconds_per_patch(self, level: int, routine_patches: int, routine_s: float) -> float:
        """Until the magazine is empty: first what is left of the routine in hand, then as of late."""
        recent_s = self._seconds / self._patches
        if not routine_patches or level <= 0:
            return recent_s
        known = min(routine_patches / max(level, FIRST_GUESS_PATCHES), 1.0)  # a last few patches set no new pace
        return known * routine_s / routine_patches + (1 - known) * recent_s
