"""Further paths, for when the equiplets of the first are busy."""

import contextlib
from collections import Counter
from collections.abc import Iterable

from optimizers.grid.budget import Exhausted
from optimizers.grid.job import Job, Trail
from optimizers.grid.models import Alternative
from optimizers.grid.search import Pass, Search

_EXTRA_HOPS = 1


def detours(search: Search, first: Trail, hops: int, count: int) -> list[Trail]:
    """Plans again with parts of the first path closed. Among equal hops, a toll steers away from the paths so far."""
    job = search.job
    toll = 1 + 2 * len(first) * max(map(max, job.travel_s))  # more than any travel it could be traded for
    tolls = dict.fromkeys(first, toll * (count + 1))
    found = {frozenset(first): first}

    def attempt(closed: Iterable[tuple[int, int]]) -> bool:
        search.budget.spend(10 * len(first))
        offers = list(job.offers)
        for row, place in closed:
            offers[row] = tuple([other for other in offers[row] if other != place])
        its_hops, _, trail = Pass(search, offers, tolls).best()
        if its_hops > hops + _EXTRA_HOPS or frozenset(trail) in found:
            return False
        found[frozenset(trail)] = trail
        for visit in trail:
            tolls[visit] = tolls.get(visit, 0.0) + toll
        return True

    movable = [(row, place) for row, place in first if len(job.offers[row]) > 1]
    if not movable:
        return []
    with contextlib.suppress(Exhausted):
        attempt(())
        attempt(movable)
        for busy, _ in Counter(place for _, place in movable).most_common(count + 1):
            attempt(visit for visit in movable if visit[1] == busy)
        # Any other path moves at least one step, so this finds one if there is one.
        for visit in movable:
            if len(found) > count:
                break
            attempt([visit])
    return list(found.values())[1:]


def ranked(job: Job, first: Trail, others: Iterable[Trail], count: int) -> tuple[Alternative, ...]:
    """Fewest hops first, then least overlap. A path that only reorders the work of another is left out."""
    shared = frozenset(first)
    scored: dict[frozenset[tuple[int, int]], tuple[int, float, float, Trail]] = {}
    for trail in others:
        if (visits := frozenset(trail)) != shared:
            hops, travel_s = job.measure(trail)
            score = (hops, len(visits & shared) / len(first), travel_s, trail)
            scored[visits] = min(score, scored.get(visits, score))
    return tuple(
        Alternative(path=job.path(trail), hops=hops, travel=travel_s if job.timed else None, overlap=overlap)
        for hops, overlap, travel_s, trail in sorted(scored.values())[:count]
    )
