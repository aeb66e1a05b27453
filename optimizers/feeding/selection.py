"""Chooses which moves become the labels of the next layer."""

from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.feeding.cell import HARD, MOVING, Cell, lateness_s, next_opens_s
from optimizers.feeding.labels import Layer, Moves
from optimizers.feeding.lookahead import Agenda, doomed

_MOST_RIVALS = 48  # To miss that a label is beaten costs time only.


class Index(NamedTuple):
    """Finds the labels with the same refills done, place and carriers: a hash table with chains."""

    salts: Ints  # by place
    heads: Ints
    links: Ints


def empty_index(width: int, places: int) -> Index:
    salts = np.random.default_rng(0).integers(1 << 48, size=places)
    return Index(salts, np.empty(2 * width + 1, dtype=np.int64), np.empty(width, dtype=np.int64))


@kernel
def admit(
    cell: Cell,
    agenda: Agenda,
    old: Layer,
    moves: Moves,
    order: Ints,
    settled: Floats,
    index: Index,
    new: Layer,
    size: int,
    quota: int,
    all_fit: bool,
) -> int:
    """Adds moves in the given order until the layer has `quota` labels, and returns its size.

    `settled` becomes infinite for a move that is taken or proved useless, and 1 for one that only seems useless.
    """
    for move in order:
        if size >= quota:
            break
        if settled[move]:
            continue
        settled[move] = np.inf
        parent, place, start_s = moves.parent[move], moves.place[move], moves.start_s[move]
        for other in range(len(cell.refills)):
            new.done[size, other], new.opens_s[size, other] = old.done[parent, other], old.opens_s[parent, other]
        opens_s = old.opens_s[parent, place]
        late_s = lateness_s(start_s, opens_s + cell.reserve_s[place])
        new.done[size, place] += 1
        new.opens_s[size, place] = next_opens_s(cell.windows, opens_s, start_s, late_s, cell.period_s[place])
        carriers, free_s = (
            (cell.capacity if moves.loads[move] else old.carriers[parent]) - 1,
            start_s + cell.work_s[place],
        )
        new.place[size], new.carriers[size], new.free_s[size] = place, carriers, free_s
        new.cost[size], new.key[size] = moves.cost[move], old.key[parent] + index.salts[place]
        slot = (new.key[size] + 128 * place + carriers) % len(index.heads)
        rival, chances = index.heads[slot], 0 if all_fit and cell.windows == MOVING else _MOST_RIVALS
        while rival >= 0 and chances and not _beats(cell, new, rival, size):
            rival, chances = index.links[rival], chances - 1
        if rival >= 0 and chances:
            # An earlier refill also closes a moving window earlier, so there the better label can end worse.
            if cell.windows == MOVING:
                settled[move] = 1.0
        elif cell.windows != HARD or not doomed(cell, agenda, new.done[size], place, carriers, free_s):
            new.move[size] = move
            index.links[size], index.heads[slot] = index.heads[slot], size
            size += 1
    return size


@kernel
def _beats(cell: Cell, layer: Layer, rival: int, label: int) -> bool:
    if layer.key[rival] != layer.key[label] or layer.free_s[rival] > layer.free_s[label]:
        return False
    if layer.place[rival] != layer.place[label] or layer.carriers[rival] != layer.carriers[label]:
        return False
    cost = layer.cost[rival]
    for place in range(1, len(cell.refills)):
        if layer.done[rival, place] != layer.done[label, place]:
            return False
        if layer.done[label, place] < cell.refills[place]:
            # The rival's windows lie earlier by this much, so it may yet be late by as much more.
            ahead_s = layer.opens_s[label, place] - layer.opens_s[rival, place]
            if ahead_s < 0 and cell.windows != MOVING:
                return False
            cost += cell.late_weight * max(ahead_s, 0.0)
    return bool(cost <= layer.cost[label])
