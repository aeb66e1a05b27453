"""`plantwright solve fleet`: machines and mobile robots scheduled together."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from plantwright.cli.options import AsJson, Seed
from plantwright.cli.solving import Plot, ProblemFile, TimeLimit, solve_file

if TYPE_CHECKING:
    from optimizers.fleet import Result


def fleet(
    file: ProblemFile,
    as_json: AsJson = False,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    method: Annotated[
        Literal["best", "cp-sat", "local-search", "genetic"] | None,
        typer.Option(help="In place of the file's; genetic is the thesis's method."),
    ] = None,
    plot: Plot = None,
) -> None:
    """Schedule a job shop's machines and mobile robots for the least makespan.

    The whole file is checked before the first problem is solved. If a job needs a robot and there is
    none, all results are still printed and the exit status is 1.
    """
    solve_file("fleet", file, _described, as_json=as_json, seed=seed, time_limit=time_limit, plot=plot, method=method)


def _described(number: int, result: Result) -> list[str]:
    if result.objective is None:
        return [f"Problem {number}: {result.status}: {result.reason}"]
    verdict = "optimal" if result.status == "optimal" else f"feasible, at least {_time(result.bound)} s needed"
    heading = f"Problem {number}: makespan {_time(result.objective)} s ({verdict}; {result.solve_seconds:.2f} s)"
    rows: list[tuple[str, ...]] = [("Job", "Operation", "Robot", "Pickup", "Start", "End")] if result.operations else []
    rows += [
        (entry.job, str(entry.index), entry.robot or "-", *map(_time, (entry.pickup, entry.start, entry.end)))
        for entry in result.operations
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "".join(f"  {cell:{side}{width}}" for cell, side, width in zip(row, "<><>>>", widths, strict=True))
        for row in rows
    )
    return [heading, *lines]


def _time(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds:.3f}".rstrip("0").rstrip(".")
