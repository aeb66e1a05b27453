"""What each method does with a race."""

import math
import random
from concurrent.futures import ThreadPoolExecutor, wait

from optimizers.paint.local_search import LocalSearch
from optimizers.paint.race import Race

_MOST_STROKES_TO_PROVE = 12
# The model takes a variable for each pair of ways, and building it cannot be interrupted.
MOST_WAYS_TO_MODEL = 400
_MODEL_S_PER_PAIR = 6e-5


def local_search(race: Race, rng: random.Random) -> None:
    search = LocalSearch(race, rng.getrandbits(63))
    search.run(search.quick_work if math.isinf(race.left_s) else math.inf)


def cp_sat(race: Race, rng: random.Random) -> None:
    from optimizers.paint.exact import Exact

    if _can_model(race):
        Exact(race, rng.getrandbits(31)).run(share=0.95, work=10.0)


def best(race: Race, rng: random.Random) -> None:
    """The local search gives CP-SAT an objective to beat. Under a time limit, a second search runs beside them."""
    from optimizers.paint.exact import Exact

    search, exact = LocalSearch(race, rng.getrandbits(63)), Exact(race, rng.getrandbits(31))
    provable = race.piece.size <= _MOST_STROKES_TO_PROVE

    def search_and_prove(further_work: float) -> None:
        if provable:
            search.run(search.quick_work)
            if _can_model(race):
                exact.run(share=0.9 if race.piece.size < _MOST_STROKES_TO_PROVE - 1 else 0.4, work=3.0)
        search.run(further_work)

    if math.isinf(race.left_s):
        search_and_prove((1 if provable else 6) * search.quick_work)
        return
    with ThreadPoolExecutor(1) as pool:
        beside = pool.submit(search_and_prove, math.inf)
        try:
            LocalSearch(race, rng.getrandbits(63)).run()
        finally:
            race.called_off = True
            while wait([beside], timeout=0.005).not_done:
                exact.interrupt()  # again and again, because CP-SAT does not hear it before it has begun
        beside.result()


def _can_model(race: Race) -> bool:
    return race.piece.home <= MOST_WAYS_TO_MODEL and race.piece.home**2 * _MODEL_S_PER_PAIR < race.left_s
