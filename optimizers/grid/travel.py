"""The least travel through an any-order region: every smallest team of equiplets, in its best order."""

import math
from collections.abc import Collection

from optimizers.grid.cover import Covers, Team
from optimizers.grid.region import Entries, Walk
from optimizers.stop import Budget, Exhausted


def least_travel(
    covers: Covers, entries: Entries, wanted: Collection[int], fewest: int, travel_s: list[list[float]], budget: Budget
) -> tuple[list[Walk], bool]:
    """The best walk to each `wanted` equiplet, or to any if none is, and whether they are proved best.

    The region can be finished after `fewest` hops, so any equiplet can be reached after one more.
    """
    can_do = covers.can_do
    ends: list[int | None] = list(wanted) or [None]
    searches = [_Orders(end, travel_s, budget) for end in ends]
    starts = sorted(entries.items(), key=lambda entry: entry[1])
    proved = True
    try:
        for end, orders in zip(ends, searches, strict=True):
            before_end = covers.everything if end is None else covers.everything & ~can_do.get(end, 0)
            for total in (fewest, fewest + 1):
                for start, (hops, cost) in starts:
                    if start == end and hops == total and not before_end:
                        orders.offer(cost, (start,))
                    size = total - hops - (end is not None)
                    for team in covers.teams(before_end & ~can_do.get(start, 0), size):
                        orders.search(start, cost, team)
                if orders.walk:
                    break
    except Exhausted:
        proved = False
    return [orders.walk for orders in searches if orders.walk], proved


class _Orders:
    """Branch and bound over the orders of one team after another, all on their way to the same end."""

    def __init__(self, end: int | None, travel_s: list[list[float]], budget: Budget) -> None:
        self.walk: Walk = ()
        self._cost = math.inf
        self._end, self._travel_s, self._budget = end, travel_s, budget
        self._to_end = [0.0 if end is None else times[end] for times in travel_s]
        self._reached: dict[tuple[int, int], float] = {}  # by the equiplets still due, and the current one
        self._floors: dict[int, float] = {}

    def offer(self, cost: float, walk: Walk) -> None:
        if cost < self._cost:
            self._cost, self.walk = cost, walk

    def search(self, start: int, cost: float, team: Team) -> None:
        self._extend((start,), cost, list(team), sum([1 << equiplet for equiplet in team]))

    def _extend(self, walk: Walk, cost: float, due: list[int], due_bits: int) -> None:
        here = walk[-1]
        if not due:
            self.offer(cost + self._to_end[here], walk if self._end is None else (*walk, self._end))
            return
        if cost >= self._reached.get((due_bits, here), math.inf):
            return
        self._reached[due_bits, here] = cost
        self._budget.claim(10 + len(due) ** 2 // 2)
        times = self._travel_s[here]
        floor = cost + self._at_least(due, due_bits)
        for there in sorted(due, key=times.__getitem__):
            if floor + times[there] >= self._cost:
                break
            others = [equiplet for equiplet in due if equiplet != there]
            self._extend((*walk, there), cost + times[there], others, due_bits ^ 1 << there)

    def _at_least(self, due: list[int], due_bits: int) -> float:
        """A walk through `due` is no shorter than their shortest spanning tree, and then has to reach the end."""
        if (floor := self._floors.get(due_bits)) is None:
            floor = min([self._to_end[equiplet] for equiplet in due])
            travel_s, newest, gaps = self._travel_s, due[0], dict.fromkeys(due[1:], math.inf)
            while gaps:
                times = travel_s[newest]
                gaps = {e: min(gap, times[e], travel_s[e][newest]) for e, gap in gaps.items()}
                newest = min(gaps, key=gaps.__getitem__)
                floor += gaps.pop(newest)
            self._floors[due_bits] = floor
        return floor
