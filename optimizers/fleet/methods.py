"""What each method does with a race."""

import math
import random

from optimizers.fleet.local_search import LocalSearch
from optimizers.fleet.race import Race
from optimizers.fleet.shop import NONE

# Routes take a variable for each pair of trips. Beyond these counts, CP-SAT gets the model without them.
_MOST_TRIPS_TO_PROVE, _MOST_TRIPS_TO_ROUTE = 40, 150
_MOST_TASKS_TO_BOUND = 1000
_MOST_FURTHER_STEPS = 160_000_000


def local_search(race: Race, rng: random.Random) -> None:
    search = LocalSearch(race, rng)
    search.run(math.inf if race.is_timed else search.quick_work)


def cp_sat(race: Race, rng: random.Random) -> None:
    from optimizers.fleet.exact import Exact

    Exact(race, rng.getrandbits(31)).run(routed=_trips(race) <= _MOST_TRIPS_TO_ROUTE, share=1.0, work=10.0, workers=2)


def best(race: Race, rng: random.Random) -> None:
    """The local search gives CP-SAT a makespan to beat. Under a time limit they then run side by side."""
    from optimizers.fleet.exact import Exact

    # How much heat suits a large shop depends on its bottleneck, so the two searches differ.
    search, second, exact = LocalSearch(race, rng, 1.3), LocalSearch(race, rng, 0.5), Exact(race, rng.getrandbits(31))
    provable = _trips(race) <= _MOST_TRIPS_TO_PROVE

    def prove() -> None:
        if len(race.shop.job) <= _MOST_TASKS_TO_BOUND:
            exact.run(routed=provable, share=0.5 if provable else 0.15, work=1.0 if provable else 0.2)

    def on_the_second_core() -> None:
        second.run(second.quick_work / (1 if provable else 10))
        prove()
        second.run()

    if not race.is_timed:
        search.run(search.quick_work)
        prove()
        search.run(min(8 * search.quick_work, _MOST_FURTHER_STEPS))
        return
    with race.beside(on_the_second_core):
        search.run()


def _trips(race: Race) -> int:
    return int((race.shop.origin != NONE).sum())
