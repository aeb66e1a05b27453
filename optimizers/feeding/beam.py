"""Label-setting, one refill a layer. It is exact while no layer outgrows the width, and a beam search beyond."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints
from optimizers.feeding.cell import Cell
from optimizers.feeding.estimate import Estimate
from optimizers.feeding.labels import Layer, Moves, empty_layer, empty_moves, extend
from optimizers.feeding.lookahead import agenda_of
from optimizers.feeding.selection import admit, empty_index
from optimizers.stop import Deadline

NARROWEST = 6
_LAYER_WORK = 1500  # What a layer costs however small it is, counted in moves.


class Taste(NamedTuple):
    """What one share of a layer values besides a low cost."""

    time: float
    supply: float = 0.0


Tastes = tuple[Taste, ...]
# The cheapest labels tend to be behind time and to die later on, so each share of a layer values time differently.
PUNCTUAL: Tastes = (Taste(0.005), Taste(0.05), Taste(1.0))
LENIENT: Tastes = (Taste(0.01), Taste(0.2), Taste(2.0))
# A robot that cannot keep up does best to hurry, and to prefer the refills that last longest.
HURRIED: tuple[Tastes, ...] = ((Taste(10.0, 0.03),), (Taste(30.0, 0.2),), (Taste(30.0, 0.5),), (Taste(30.0, 1.0),))


class Sweep(NamedTuple):
    order: list[int] | None  # the places of the best tour, without the last return
    cost: float
    floor: float  # No tour that was passed over costs less; infinite if none was.
    work: int


class Beam:
    def __init__(self, cell: Cell, estimate: Estimate) -> None:
        self.cell, self._estimate, self._agenda = cell, estimate, agenda_of(cell)
        by_feeder = np.split(estimate.price_s, cell.first_refill[1:])
        self._to_come_s = np.concatenate([np.cumsum(price_s[::-1])[::-1] for price_s in by_feeder])
        self._layers, self._places = len(estimate.price_s), len(cell.refills)
        # About 200 MB for the way back, and as much for two layers and their moves.
        self.widest = min(30_000_000 // self._layers, 1_000_000 // self._places)
        self._index = empty_index(self.widest, self._places)

    def sweep(self, width: int, ceiling: float, deadline: Deadline, tastes: Tastes = PUNCTUAL) -> Sweep:
        """Looks for a tour cheaper than `ceiling`. Once the deadline has passed it hurries to the end."""
        cell, old, new = self.cell, empty_layer(width, self._places), empty_layer(width, self._places)
        moves = empty_moves(2 * width * self._places)
        old.opens_s[0], old.place[0], old.carriers[0] = cell.first_opens_s, cell.robot_at, cell.robot_carriers
        old.free_s[0] = cell.robot_free_s
        size, floor, work, history = 1, math.inf, 0, []
        for _ in range(self._layers):
            count = extend(cell, self._estimate, self._to_come_s, old, size, ceiling, moves)
            size, passed_over = self._choose(old, moves, count, new, NARROWEST if deadline.passed else width, tastes)
            floor, work = min(floor, passed_over), work + count + 10 * size + _LAYER_WORK
            if not size:
                return Sweep(None, math.inf, floor, work)
            taken = new.move[:size]
            history.append(
                (moves.parent[taken].astype(np.int32), (2 * new.place[:size] + moves.loads[taken]).astype(np.int16))
            )
            old, new = new, old
        costs = old.cost[:size] + cell.travel_weight * cell.travel_s[old.place[:size], 0]
        label, order = int(costs.argmin()), []
        for parents, steps in reversed(history):
            place, loads = divmod(int(steps[label]), 2)
            order += [place, 0] if loads else [place]
            label = parents[label]
        return Sweep(order[::-1], float(costs.min()), floor, work)

    def _choose(
        self, old: Layer, moves: Moves, count: int, new: Layer, width: int, tastes: Tastes
    ) -> tuple[int, float]:
        """Fills the new layer. Returns its size and the lowest floor among the moves passed over."""
        floors, settled, size = moves.floor[:count], np.zeros(count), 0
        index = self._index._replace(heads=self._index.heads[: 2 * min(width, count) + 1])
        index.heads.fill(-1)
        tastes = tastes if count > width else tastes[:1]
        for share, taste in enumerate(tastes, 1):
            quota = width * share // len(tastes)
            scores = floors + taste.time * max(self.cell.travel_weight, 0.05) * moves.finish_s[:count]
            if taste.supply:
                scores -= taste.supply * self.cell.late_weight * moves.supplied_s[:count]
            for order in _best_first(scores, 3 * width):
                size = admit(
                    self.cell, self._agenda, old, moves, order, settled, index, new, size, quota, count <= width
                )
                if size >= quota:
                    break
        return size, float(floors.min(where=settled < math.inf, initial=math.inf))


def _best_first(scores: Floats, batch: int) -> Iterator[Ints]:
    """Sorts the lowest scores first, since the rest are seldom needed."""
    if len(scores) < max(2 * batch, 500):
        yield np.argsort(scores, kind="stable")
        return
    low = scores <= np.partition(scores, batch)[batch]
    for part in (low, ~low):
        chosen = np.flatnonzero(part)
        yield chosen[np.argsort(scores[chosen], kind="stable")]
