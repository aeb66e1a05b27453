"""Further paths, for when the equiplets of the first are busy."""

import contextlib
from collections import Counter, deque
from collections.abc import Iterable, Iterator

from optimizers.grid.job import Job, Offers, Trail
from optimizers.grid.models import Alternative
from optimizers.grid.search import Pass, Search
from optimizers.stop import Exhausted

_EXTRA_HOPS = 1


def detours(search: Search, first: Trail, hops: int, count: int) -> list[Trail]:
    """Plans again with parts of the first path closed. Among equal hops, a toll steers away from the paths so far."""
    job = search.job
    toll = 1 + 2 * len(first) * max(map(max, job.travel_s))  # more than any travel it could be traded for
    tolls = dict.fromkeys(first, toll * (count + 1))
    found = {frozenset(first): first}

    def attempt(offers: Offers) -> Trail | None:
        search.budget.claim(100 * len(first))
        its_hops, _, trail = Pass(search, offers, tolls).best()
        if its_hops > hops + _EXTRA_HOPS:
            return None
        if found.setdefault(frozenset(trail), trail) is trail:
            for visit in trail:
                tolls[visit] = tolls.get(visit, 0.0) + toll
        return trail

    movable = [(row, place) for row, place in first if len(job.offers[row]) > 1]
    if not movable:
        return []
    with contextlib.suppress(Exhausted):
        attempt(job.offers)
        attempt(_without(job.offers, movable))
        for busy, _ in Counter(place for _, place in movable).most_common(count + 1):
            attempt(_without(job.offers, [visit for visit in movable if visit[1] == busy]))
        # Lawler's partition reaches every path, so fewer than `count` come back only if there are no more.
        unsplit = deque([(job.offers, first)])
        while unsplit and len(found) <= count:
            for offers in _all_but(*unsplit.popleft()):
                if (trail := attempt(offers)) is not None:
                    unsplit.append((offers, trail))
                if len(found) > count:
                    break
    return list(found.values())[1:]


def _without(offers: Offers, closed: Iterable[tuple[int, int]]) -> Offers:
    fewer = list(offers)
    for row, place in closed:
        fewer[row] = tuple([other for other in fewer[row] if other != place])
    return fewer


def _all_but(offers: Offers, trail: Trail) -> Iterator[Offers]:
    """Divides the other paths by the first step at which they leave `trail`."""
    offers = list(offers)
    for row, place in trail:
        if len(offers[row]) > 1:
            yield _without(offers, [(row, place)])
            offers[row] = (place,)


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
