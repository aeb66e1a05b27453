"""Fits a path into the equiplets' schedules, each step at its first opportunity."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from agents.grid.schedule import TOLERANCE_S
from agents.grid.work import Work


class Visit(NamedTuple):
    serial: int
    number: int  # of the piece's step
    equiplet: str
    start: float
    end: float


class Timetable(NamedTuple):
    visits: list[Visit]
    hops: int
    waits_s: float  # for equiplets that are busy

    @property
    def end(self) -> float:
        return self.visits[-1].end


def first_fit(
    work: Work,
    path: Sequence[tuple[int, int, str, float]],
    busy: Mapping[str, Sequence[tuple[float, float]]],
    hop_s: Callable[[str, str], float],
    now: float,
) -> Timetable:
    """`path` has each step's serial, number, equiplet and seconds, in working order."""
    taken = {equiplet: sorted(spans) for equiplet, spans in busy.items()}
    visits: list[Visit] = []
    ends: dict[int, tuple[str, float]] = {}
    hops, waits_s = 0, 0.0
    for piece in work.walk():
        sources = [*(ends[part.piece.serial] for part in piece.parts), *((place, now) for place in piece.places)]
        for serial, number, equiplet, seconds in (step for step in path if step[0] == piece.piece.serial):
            hops += sum(place != equiplet for place, _ in sources)
            start = ready = max((free + hop_s(place, equiplet) for place, free in sources), default=now)
            for begins, finishes in taken[equiplet]:
                if begins < start + seconds - TOLERANCE_S / 2 and start < finishes:
                    start = finishes
            waits_s += start - ready
            visits.append(Visit(serial, number, equiplet, start, start + seconds))
            taken[equiplet] = sorted([*taken[equiplet], (start, start + seconds)])
            sources = [(equiplet, start + seconds)]
        ends[piece.piece.serial] = sources[0]
    return Timetable(visits, hops, waits_s)
