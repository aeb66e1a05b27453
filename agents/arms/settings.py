"""The plant file's sections on how a cell plans, and on which workpieces come."""

import itertools
import random
from collections.abc import Iterator, Mapping

from pydantic import Field

from agents.arms.records import TimedOrder
from reactive.settings import OptionalWait, Section


class Planning(Section):
    method: str
    solve_s: float = Field(gt=0, le=3600, description="The time limit for a program in `run`, in wall seconds.")


class Share(Section):
    """A type's part in the demand."""

    at_start: int = Field(0, ge=0, le=1000, description="How many are there when the shift begins.")
    weight: float = Field(1.0, ge=0, le=1e6, description="How often it arrives, relative to the others.")


class Demand(Section):
    every_s: OptionalWait = Field(None, ge=1, description="Mean time between arrivals; without it, none come.")

    def arrivals(self, types: Mapping[str, Share], seed: int) -> Iterator[TimedOrder]:
        """The first batch, and then workpieces at random."""
        batch = [name for name, share in types.items() for _ in range(share.at_start)]
        yield from (TimedOrder(type=name, name=f"{name}-{number}") for number, name in enumerate(batch, 1))
        rng, at_s = random.Random(f"{seed} workpieces"), 0.0
        names, weights = list(types), [share.weight for share in types.values()]
        if self.every_s is not None:
            for number in itertools.count(len(batch) + 1):
                at_s += self.every_s * rng.expovariate(1)
                [name] = rng.choices(names, weights)
                yield TimedOrder(type=name, name=f"{name}-{number}", at_s=round(at_s, 3))
