"""Plant seconds and UTC.

Records are dated in plant seconds, which are counted on over all starts and never step. Each start of the controller,
and each step of the system clock, begins a stretch that ties them to UTC. So every record has one UTC time, which
never changes, and belongs to one of any two adjoining spans of time.
"""

import bisect
import datetime as dt
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Stretch(NamedTuple):
    """It lasts up to the next one's `at`, that moment included."""

    at: float  # plant seconds
    utc_s: float  # the same moment, in seconds since 1970
    speed: float
    is_start: bool = True  # of the controller; otherwise the system clock stepped

    def moment_of(self, at: float) -> float:
        return self.utc_s + (at - self.at) / self.speed

    def at_of(self, moment: float) -> float:
        return self.at + (moment - self.utc_s) * self.speed


class Part(NamedTuple):
    """Plant seconds, and the same span in seconds since 1970."""

    start_at: float
    end_at: float
    start: float
    end: float


class Gap(NamedTuple):
    """Time that passed at one plant second. If the clock was set back, it ends before it starts."""

    at: float
    start: float
    end: float
    is_off: bool  # the controller was; otherwise the system clock stepped


class TimeMap:
    """What lies before the first stretch was recorded by a release that kept no times."""

    def __init__(self, stretches: Sequence[Stretch] = ()) -> None:
        self.stretches = tuple(stretches)
        self._starts = [each.at for each in stretches]

    def moment_of(self, at: float) -> float | None:
        index = bisect.bisect_left(self._starts, at) - 1
        if index < 0 and self._starts[:1] != [0.0]:
            return None
        return self.stretches[max(0, index)].moment_of(at)

    def time_of(self, at: float | None) -> dt.datetime | None:
        """None too if no calendar has it, so that one such record does not keep the others from being read."""
        moment = None if at is None else self.moment_of(at)
        try:
            return None if moment is None else utc(moment)
        except OverflowError:
            return None

    def parts(self, start: float, end: float, now_at: float) -> list[Part]:
        """The plant time that passed in a span of UTC, in the order in which it passed."""
        found = []
        for stretch, until_at in self._with_ends(now_at):
            since, until = max(start, stretch.utc_s), min(end, stretch.moment_of(until_at))
            if since < until:
                found.append(Part(stretch.at_of(since), until_at if until < end else stretch.at_of(end), since, until))
        return found

    def gaps(self, start_at: float = 0.0, end_at: float = math.inf) -> list[Gap]:
        return [
            Gap(later.at, earlier.moment_of(later.at), later.utc_s, later.is_start)
            for earlier, later in zip(self.stretches, self.stretches[1:], strict=False)
            if start_at <= later.at <= end_at
        ]

    def older_than(self, seconds: float, now_at: float) -> float:
        """The plant time before which everything is that old. A step of the clock ages nothing."""
        later: Stretch | None = None
        for stretch, until_at in reversed(list(self._with_ends(now_at))):
            if later and later.is_start:
                seconds -= max(0.0, later.utc_s - stretch.moment_of(until_at))
            if seconds * stretch.speed <= until_at - stretch.at:
                return until_at - max(0.0, seconds) * stretch.speed
            seconds, later = seconds - (until_at - stretch.at) / stretch.speed, stretch
        return 0.0

    def _with_ends(self, now_at: float) -> Iterator[tuple[Stretch, float]]:
        return zip(self.stretches, [*self._starts[1:], max([now_at, *self._starts[-1:]])], strict=False)


def utc(moment: float) -> dt.datetime:
    """To the millisecond."""
    return dt.datetime.fromtimestamp(0, dt.UTC) + dt.timedelta(milliseconds=round(1000 * moment))
