"""What each method does with a race."""

import math
import random

from optimizers.paint.branching import branch, can_branch
from optimizers.paint.first_orders import in_rounds
from optimizers.paint.local_search import LocalSearch
from optimizers.paint.race import Race

_UNTIMED_NODES = 30_000_000


def local_search(race: Race, rng: random.Random) -> None:
    _secure_a_hard_window(race)
    search = LocalSearch(race, rng.getrandbits(63))
    search.run(math.inf if race.is_timed else search.quick_work)


def best(race: Race, rng: random.Random) -> None:
    """The local search gives branch and bound an objective to beat. Under a time limit, a second one runs beside."""
    _secure_a_hard_window(race)
    search = LocalSearch(race, rng.getrandbits(63))

    def search_and_prove(nodes: float, further_work: float) -> None:
        if can_branch(race.piece):
            search.run(search.quick_work / 4)
            branch(race, nodes)
        search.run(further_work)

    if not race.is_timed:
        search_and_prove(_UNTIMED_NODES, (2 if can_branch(race.piece) else 6) * search.quick_work)
        return
    with race.beside(lambda: search_and_prove(math.inf, math.inf)):
        LocalSearch(race, rng.getrandbits(63)).run()


def _secure_a_hard_window(race: Race) -> None:
    """The annealing may end without having met a narrow window, or any window in a very short time."""
    half_s = race.left_s / 2
    for faces_at_once in (1, 2, 3, 4, 6, 8, 12) if race.piece.hard else ():
        if race.over or race.left_s < half_s:
            return
        race.offer_order(in_rounds(race.piece, faces_at_once))
