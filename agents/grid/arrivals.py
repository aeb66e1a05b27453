"""Orders that arrive at random."""

import itertools
import random
from collections.abc import Iterator

from agents.grid.orders import TimedOrder
from agents.grid.settings import Demand


def random_orders(demand: Demand, seed: int) -> Iterator[TimedOrder]:
    rng, at_s = random.Random(f"{seed} orders"), 0.0
    names, weights = list(demand.products), [article.weight for article in demand.products.values()]
    for number in itertools.count(1) if names else ():
        [name] = rng.choices(names, weights)
        article = demand.products[name]
        yield TimedOrder(id=f"{name}-{number}", product=article.product, due_s=article.due_s, at_s=round(at_s, 3))
        at_s += demand.every_s * rng.expovariate(1)
