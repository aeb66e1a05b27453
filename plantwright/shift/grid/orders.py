"""Where a shift's orders come from: a file, or the plant file's demand."""

import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path

from agents.grid.arrivals import random_orders
from agents.grid.orders import Product, TimedOrder
from agents.grid.settings import Demand
from plantwright.files import BadInput, read_problems


class Arrivals:
    """Reads a file to its end first, so that a bad one is refused before anything moves."""

    def __init__(self, demand: Demand, seed: int, file: Path | None, ran_out: Callable[[], None]) -> None:
        self.listed = None if file is None else _read_orders(file)
        self.source = f"seed {seed}" if self.listed is None else f"file {_digest(self.listed)}"
        self.have_run_out = False
        self._demand = demand
        self._seed = seed
        self._ran_out = ran_out

    def __call__(self) -> Iterator[TimedOrder]:
        """From the first order on, for each start of the order desk."""
        yield from random_orders(self._demand, self._seed) if self.listed is None else self.listed
        self.have_run_out = True
        self._ran_out()

    def products(self) -> list[Product]:
        return [each.product for each in (self._demand.products.values() if self.listed is None else self.listed)]


def _read_orders(path: Path) -> list[TimedOrder]:
    orders: dict[str, TimedOrder] = {}
    for order in read_problems(path, TimedOrder, "order"):
        if order.id in orders:
            raise BadInput(path, f"two orders have the id {order.id!r}")
        orders[order.id] = order
    return sorted(orders.values(), key=lambda order: order.at_s)


def _digest(orders: list[TimedOrder]) -> str:
    """Of the orders and not of their file, which may be moved or laid out anew between two starts."""
    return hashlib.sha256("\n".join(order.model_dump_json() for order in orders).encode()).hexdigest()[:16]
