"""What the `solve` commands have in common."""

from __future__ import annotations

import contextlib
import importlib
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol, TypeVar

import typer

from plantwright.cli.bar import with_progress
from plantwright.cli.options import positive
from plantwright.failure import RunFailed

if TYPE_CHECKING:
    from pydantic import BaseModel

MOST_DRAWN = 4

ProblemFile = Annotated[Path, typer.Argument(metavar="FILE", help="One problem as JSON, or several as JSON Lines.")]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help=f"Draw the first {MOST_DRAWN} problems into an .svg or .png file.")
]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="S", callback=positive, help="Seconds for each problem; the best plan so far is kept."),
]


class Outcome(Protocol):
    @property
    def status(self) -> str: ...

    @property
    def reason(self) -> str | None: ...

    def model_dump(self, *, mode: str) -> dict[str, Any]: ...


Problem = TypeVar("Problem")
Result = TypeVar("Result", bound=Outcome)


def solve_file(
    kind: str,
    file: Path,
    describe: Callable[[int, Result], Iterable[str]],
    *,
    as_json: bool,
    seed: int,
    time_limit: float | None,
    plot: Path | None,
    **chosen: object,
) -> None:
    """Solves a file of JSON problems with `optimizers.KIND`. What is `chosen` replaces the problems' own fields."""
    with ending_at_once_on_ctrl_c():
        from optimizers.stop import Stop
        from plantwright.files import read_problems

        optimizer = importlib.import_module(f"optimizers.{kind}")
        changes = {name: value for name, value in chosen.items() if value is not None}
        problems = [problem.model_copy(update=changes) for problem in read_problems(file, optimizer.Problem)]
        stop = Stop(seconds=time_limit)
        solve_each(kind, file, problems, lambda each: optimizer.solve(each, stop, seed), describe, as_json, plot)


def solve_each(
    kind: str,
    file: Path,
    problems: Sequence[Problem],
    solve: Callable[[Problem], Result],
    describe: Callable[[int, Result], Iterable[str]],
    as_json: bool,
    plot: Path | None,
) -> None:
    """Prints every result, has `plantwright.plots.KIND` draw the first ones, and then fails if one has no plan."""
    from plantwright.files import printable

    if plot is not None:
        from plantwright.plots.picture import check_target

        check_target(plot)
    drawn: list[tuple[Problem, Result]] = []
    failures: list[str] = []
    solved = ((problem, solve(problem)) for problem in problems)
    for number, (problem, result) in enumerate(with_progress(solved, len(problems), "problems"), 1):
        if as_json:
            print_json([result])
        else:
            print("\n".join(map(printable, describe(number, result))))
        if number <= MOST_DRAWN:
            drawn.append((problem, result))
        if result.status in ("infeasible", "unknown"):
            failures.append(f"{file}, problem {number}: {result.reason or 'no plan was found'}")
    if plot is not None:
        importlib.import_module(f"plantwright.plots.{kind}").write_plot(plot, drawn)
        if len(problems) > MOST_DRAWN:
            print(printable(f"{plot}: Shows the first {MOST_DRAWN} of {len(problems)} problems."), file=sys.stderr)
    if failures:
        more = f" ({len(failures)} problems have no plan)" if len(failures) > 1 else ""
        raise RunFailed(printable(failures[0] + more))


@contextlib.contextmanager
def ending_at_once_on_ctrl_c() -> Iterator[None]:
    """There is nothing to tidy up, and a KeyboardInterrupt inside compiled code or its compiler ends in a traceback."""
    previous = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def print_json(results: Iterable[BaseModel | Outcome]) -> None:
    import json

    for result in results:
        # Escaped to ASCII, so the output is the same whatever the terminal's encoding.
        print(json.dumps(result.model_dump(mode="json")))
