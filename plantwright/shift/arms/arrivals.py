"""Where a shift's workpieces come from: a file, or the plant file's demand."""

import hashlib
import itertools
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from pydantic import field_validator

from agents.arms.records import TimedOrder
from plantwright.files import read_problems
from plantwright.plants.arms import ArmCell
from plantwright.shift.options import Options


class PieceArrivals:
    """Reads a file to its end first, so that a bad one is refused before anything moves."""

    def __init__(self, plant: ArmCell, options: Options, ran_out: Callable[[], None]) -> None:
        self._plant, self._options, self._ran_out = plant, options, ran_out
        self.listed = _read_orders(options.orders, plant.workpieces) if options.orders else None
        if self.listed is None and plant.demand.every_s is None:
            self.listed = list(plant.demand.arrivals(plant.workpieces, options.seed))
        self.source = f"seed {options.seed}" if self.listed is None else f"list {_digest(self.listed)}"
        self.have_run_out = False

    def __call__(self) -> Iterator[TimedOrder]:
        """From the first on, for each start of the controller. No more come than are to be made."""
        plant = self._plant
        orders = plant.demand.arrivals(plant.workpieces, self._options.seed) if self.listed is None else self.listed
        yield from itertools.islice(orders, self._options.products)
        self.have_run_out = True
        self._ran_out()


def _read_orders(path: Path, types: Collection[str]) -> list[TimedOrder]:
    class OrderForThisCell(TimedOrder):
        @field_validator("type")
        @classmethod
        def _is_known(cls, name: str) -> str:
            if name not in types:
                raise ValueError(f"unknown type {name!r}; the workpieces are {', '.join(types)}")
            return name

    return sorted(read_problems(path, OrderForThisCell, "order"), key=lambda order: order.at_s)


def _digest(orders: list[TimedOrder]) -> str:
    return hashlib.sha256("\n".join(order.model_dump_json() for order in orders).encode()).hexdigest()[:16]
