"""A label is the state after some refills. A layer holds labels with equally many, and each has several moves."""

from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.feeding.cell import HARD, Cell, lateness_s
from optimizers.feeding.estimate import Estimate
from optimizers.feeding.models import NOISE_S


class Layer(NamedTuple):
    done: Ints  # by label and place
    opens_s: Floats  # by label and place: the next window
    place: Ints
    carriers: Ints
    free_s: Floats
    cost: Floats
    key: Ints  # a hash of `done`
    move: Ints  # what made the label


class Moves(NamedTuple):
    """One more refill, reached directly or by way of the warehouse."""

    parent: Ints
    place: Ints
    loads: Ints
    start_s: Floats
    cost: Floats
    floor: Floats  # No tour with this move costs less.
    finish_s: Floats  # when the whole tour would end if the robot never waited again
    supplied_s: Floats  # how long the parts delivered so far last, summed over the feeders


def empty_layer(width: int, places: int) -> Layer:
    place, carriers, key, move = np.zeros((4, width), dtype=np.int64)
    free_s, cost = np.zeros((2, width))
    done, opens_s = np.zeros((width, places), dtype=np.int64), np.zeros((width, places))
    return Layer(done, opens_s, place, carriers, free_s, cost, key, move)


def empty_moves(count: int) -> Moves:
    return Moves(*np.empty((3, count), dtype=np.int64), *np.empty((5, count)))


@kernel
def extend(
    cell: Cell, estimate: Estimate, to_come_s: Floats, layer: Layer, size: int, ceiling: float, out: Moves
) -> int:
    """Lists the moves that may give a tour under `ceiling`. `to_come_s[r]` sums a feeder's prices from r on."""
    travel_s, shortest_s, work_s, reserve_s = cell.travel_s, cell.shortest_s, cell.work_s, cell.reserve_s
    refills, done, opens_s = cell.refills, layer.done, layer.opens_s
    places, count, load_share_s = len(refills), 0, work_s[0] / cell.capacity
    for label in range(size):
        here, free_s, carriers = layer.place[label], layer.free_s[label], layer.carriers[label]
        prices_s, busy_s, supplied_s, urgent_s, pressing, pressing_s = 0.0, 0.0, 0.0, np.inf, 0, np.inf
        for place in range(1, places):
            made = done[label, place]
            supplied_s += made * cell.period_s[place]
            if made < refills[place]:
                prices_s += to_come_s[cell.first_refill[place] + made]
                busy_s += (refills[place] - made) * (work_s[place] + load_share_s)
                if opens_s[label, place] + reserve_s[place] < pressing_s:
                    pressing, pressing_s = place, opens_s[label, place] + reserve_s[place]
                if cell.urgent[place] and made == 0:
                    urgent_s = min(urgent_s, opens_s[label, place] - NOISE_S)
        for place in range(1, places):
            made = done[label, place]
            if made == refills[place]:
                continue
            refill = cell.first_refill[place] + made
            for loads in range(0 if carriers else 1, 1 if carriers and free_s >= urgent_s else 2):
                leg_s = travel_s[here, 0] + travel_s[0, place] if loads else travel_s[here, place]
                start_s = max(free_s + leg_s + loads * work_s[0], opens_s[label, place])
                if start_s >= urgent_s and (made > 0 or not cell.urgent[place]):
                    continue
                end_s, left = start_s + work_s[place], (cell.capacity if loads else carriers) - 1
                late_s, overdue_s = lateness_s(start_s, opens_s[label, place] + reserve_s[place]), 0.0
                if cell.windows == HARD:
                    if late_s or (place != pressing and lateness_s(end_s + shortest_s[place, pressing], pressing_s)):
                        continue
                else:
                    for other in range(1, places):
                        if other != place and done[label, other] < refills[other]:
                            closes_s = opens_s[label, other] + reserve_s[other]
                            overdue_s += lateness_s(end_s + shortest_s[place, other], closes_s)
                rest_s = prices_s - estimate.price_s[refill] + estimate.tail_s[refill, left]
                cost = layer.cost[label] + cell.travel_weight * leg_s + cell.late_weight * late_s
                floor = cost + cell.travel_weight * rest_s + cell.late_weight * overdue_s
                if floor < ceiling:
                    out.parent[count], out.place[count], out.loads[count] = label, place, loads
                    out.start_s[count], out.cost[count], out.floor[count] = start_s, cost, floor
                    out.finish_s[count] = start_s + rest_s + busy_s - (left + 1) * load_share_s
                    out.supplied_s[count] = supplied_s + cell.period_s[place]
                    count += 1
    return count
