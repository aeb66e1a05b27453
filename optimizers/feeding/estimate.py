"""Lower bounds on travel, as a price for each refill, so that a part of a tour can be bounded as well as the whole."""

from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.feeding.cell import HARD, Cell, refills_of
from optimizers.feeding.models import NOISE_S

_MOST_ARC_VISITS = 40_000_000
_MOST_ROUNDS, _FEWEST_ROUNDS = 300, 40


class Estimate(NamedTuple):
    """After refill r with c carriers left, the travel to come is at least `tail_s[r, c]` plus the prices to come."""

    price_s: Floats
    tail_s: Floats


def estimate_of(cell: Cell) -> Estimate:
    plain = by_distance(cell)
    if cell.windows != HARD or (arcs := _arcs(cell)) is None:
        return plain
    sharp = _by_trips(cell, plain.price_s, *arcs)
    return sharp if sharp.price_s.sum() > plain.price_s.sum() else plain


def by_distance(cell: Cell) -> Estimate:
    """Whatever the windows, a trip is as long as the way to its farthest feeder and back, and holds one load."""
    shortest_s, place = cell.shortest_s, refills_of(cell).place
    price_s = (shortest_s[0] + shortest_s[:, 0]) / cell.capacity
    home_by_s = shortest_s + shortest_s[:, 0]
    tail_s = np.stack([(home_by_s - left * price_s).min(axis=1) for left in range(cell.capacity)], axis=1)
    return Estimate(price_s[place], tail_s[place])


def _arcs(cell: Cell) -> tuple[Ints, Ints] | None:
    """The refills that can directly follow each one, as offsets into one list. None if they are too many to help."""
    place, opens_s, closes_s = refills_of(cell)
    numbers, work_s = np.arange(len(place)), cell.work_s[place]
    followers, room = [], _MOST_ARC_VISITS // (_FEWEST_ROUNDS * cell.capacity)
    for refill, here in enumerate(place):
        starts_s = np.maximum(opens_s, opens_s[refill] + work_s[refill] + cell.travel_s[here, place])
        follows = (starts_s <= closes_s + NOISE_S) & ((place != here) | (numbers == refill + 1))
        # The window that closes first among those that cannot have been served yet must not be passed by.
        waiting = np.where(place == here, numbers > refill, opens_s + work_s > closes_s[refill] + NOISE_S)
        if waiting.any():
            pressing = np.where(waiting, closes_s, np.inf).argmin()
            ready_s = starts_s + work_s + cell.shortest_s[place, place[pressing]]
            follows &= (numbers == pressing) | (ready_s <= closes_s[pressing] + NOISE_S)
        followers.append(np.flatnonzero(follows))
        if (room := room - len(followers[-1])) < 0:
            return None
    return np.cumsum([0, *map(len, followers)]), np.concatenate(followers)


def _by_trips(cell: Cell, price_s: Floats, offsets: Ints, followers: Ints) -> Estimate:
    """Lagrangian relaxation: a refill may be made any number of times, and its price moves until that is once."""
    place = refills_of(cell).place
    leg_s = cell.travel_s[np.repeat(place, np.diff(offsets)), place[followers]]
    out_s, home_s = cell.travel_s[0, place], cell.travel_s[place, 0]
    rounds = min(_MOST_ROUNDS, _MOST_ARC_VISITS // (1 + len(followers) * cell.capacity))
    best: Estimate | None = None
    direction = np.zeros(len(place))
    for step_s in price_s.mean() * np.geomspace(0.3, 0.002, rounds):
        tail_s, gain_s = np.empty((len(place), cell.capacity)), np.zeros(len(place))
        made, then = np.zeros(len(place)), np.full(tail_s.shape, -1)
        _cheapest_trips(offsets, followers, leg_s, out_s, home_s, price_s, tail_s, then, gain_s, made)
        if best is None or (price_s - gain_s).sum() > best.price_s.sum():
            best = Estimate(price_s - gain_s, tail_s)
        direction = 0.6 * direction + 0.4 * np.clip(1 - made, -3, 1)
        price_s = price_s + step_s * direction
    assert best
    return best


@kernel
def _cheapest_trips(
    offsets: Ints,
    followers: Ints,
    leg_s: Floats,
    out_s: Floats,
    home_s: Floats,
    price_s: Floats,
    tail_s: Floats,
    then: Ints,
    gain_s: Floats,
    made: Floats,
) -> None:
    """Finds the best trip that begins with each refill, what it gains at these prices, and how often each is made."""
    count, capacity = tail_s.shape
    for left in range(capacity):
        for refill in range(count):
            least_s = home_s[refill]
            for arc in range(offsets[refill], offsets[refill + 1] if left else 0):
                follower = followers[arc]
                onward_s = leg_s[arc] - price_s[follower] + tail_s[follower, left - 1]
                if onward_s < least_s:
                    least_s, then[refill, left] = onward_s, follower
            tail_s[refill, left] = least_s
    for first in range(count):
        gain_s[first] = max(0.0, price_s[first] - out_s[first] - tail_s[first, capacity - 1])
        refill, left = first, capacity - 1
        while gain_s[first] > 0 and refill >= 0:
            made[refill] += 1
            refill, left = then[refill, left], left - 1
