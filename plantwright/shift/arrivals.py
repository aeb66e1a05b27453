"""Where a shift's orders come from: a file, or the plant file's demand."""

import hashlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import BaseModel

from plantwright.files import read_problems

Order = TypeVar("Order", bound=BaseModel)  # with `at_s`


class Arrivals(Generic[Order]):
    """The `listed` orders if there is such a list, and else those that are drawn for the seed."""

    def __init__(
        self,
        listed: Sequence[Order] | None,
        drawn: Callable[[int], Iterable[Order]],
        seed: int,
        most: int | None = None,
    ) -> None:
        self.listed = listed
        self.source = f"seed {seed}" if listed is None else f"list {_digest(listed)}"
        self.have_run_out = False
        self.on_running_out: Callable[[], None] = lambda: None
        self._drawn, self._seed, self._most = drawn, seed, most

    def __call__(self) -> Iterator[Order]:
        """From the first on, for each start of the agent that takes them."""
        yield from itertools.islice(self._drawn(self._seed) if self.listed is None else self.listed, self._most)
        self.have_run_out = True
        self.on_running_out()


def read_orders(path: Path, model: type[Order], noun: str, unique: str | None = None) -> list[Order]:
    """To the file's end, so that a bad one is refused before anything moves. No two may share the field `unique`."""
    return sorted(read_problems(path, model, noun, unique), key=attrgetter("at_s"))


def _digest(orders: Iterable[BaseModel]) -> str:
    """Of the orders and not of their file, which may be moved or laid out anew between two starts."""
    return hashlib.sha256("\n".join(order.model_dump_json() for order in orders).encode()).hexdigest()[:16]
