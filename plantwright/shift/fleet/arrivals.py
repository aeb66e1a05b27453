"""Where a shift's jobs come from: a file, or the plant file's demand."""

import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Self

from pydantic import model_validator

from agents.mobile.fleet.jobs import TimedJob
from plantwright.files import read_problems
from plantwright.plants.fleet import Fleet
from reactive.mobile.fleet.layout import Layout


class JobArrivals:
    """Reads a file to its end first, so that a bad one is refused before anything moves."""

    def __init__(self, plant: Fleet, seed: int, file: Path | None, ran_out: Callable[[], None]) -> None:
        demand = plant.demand
        self.listed = _read_jobs(file, plant.layout) if file else None if demand.every_s else demand.first_batch()
        self.source = f"seed {seed}" if self.listed is None else f"list {_digest(self.listed)}"
        self.have_run_out = False
        self._demand, self._seed, self._ran_out = demand, seed, ran_out

    def __call__(self) -> Iterator[TimedJob]:
        """From the first job on, for each start of the controller."""
        yield from self._demand.arrivals(self._seed) if self.listed is None else self.listed
        self.have_run_out = True
        self._ran_out()


def _read_jobs(path: Path, layout: Layout) -> list[TimedJob]:
    class JobForThisShop(TimedJob):
        @model_validator(mode="after")
        def _names_are_known(self) -> Self:
            for _, cause in self.strangers(layout):
                raise ValueError(f"job {self.name!r}: {cause}")
            return self

    return sorted(read_problems(path, JobForThisShop, "job", unique="name"), key=lambda job: job.at_s)


def _digest(jobs: list[TimedJob]) -> str:
    """Of the jobs and not of their file, which may be moved or laid out anew between two starts."""
    return hashlib.sha256("\n".join(job.model_dump_json() for job in jobs).encode()).hexdigest()[:16]
