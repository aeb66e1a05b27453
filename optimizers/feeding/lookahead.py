"""Sees early that a label cannot keep its hard windows."""

from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.feeding.cell import Cell, refills_of
from optimizers.feeding.models import NOISE_S


class Agenda(NamedTuple):
    """The refills in the order in which they must have ended."""

    place: Ints
    earlier: Ints  # how many refills of the same feeder go before
    ends_by_s: Floats
    position: Ints  # by the refill's number
    approach_s: Floats  # by place: the shortest leg that leads there
    seen: Ints  # scratch, by place


def agenda_of(cell: Cell) -> Agenda:
    place, _, closes_s = refills_of(cell)
    ends_by_s = closes_s + cell.work_s[place]
    order = np.argsort(ends_by_s, kind="stable")
    approach_s = np.where(np.eye(len(cell.refills), dtype=bool), np.inf, cell.travel_s).min(axis=0)
    earlier = order - cell.first_refill[place[order]]
    return Agenda(place[order], earlier, ends_by_s[order], np.argsort(order), approach_s, np.zeros_like(cell.refills))


@kernel
def doomed(cell: Cell, agenda: Agenda, done: Ints, here: int, carriers: int, free_s: float) -> bool:
    """Whether the refills that are due first take too long in any order."""
    position, to_see = len(agenda.place), 2 * len(done) + 4
    for place in range(1, len(done)):
        agenda.seen[place] = place == here
        if done[place] < cell.refills[place]:
            position = min(position, agenda.position[cell.first_refill[place] + done[place]])
    while to_see and position < len(agenda.place):
        place = agenda.place[position]
        if agenda.earlier[position] >= done[place]:
            if carriers == 0:
                free_s, carriers = free_s + agenda.approach_s[0] + cell.work_s[0], cell.capacity
            free_s += cell.work_s[place] + (0.0 if agenda.seen[place] else agenda.approach_s[place])
            if free_s > agenda.ends_by_s[position] + NOISE_S:
                return True
            agenda.seen[place], carriers, to_see = 1, carriers - 1, to_see - 1
        position += 1
    return False
