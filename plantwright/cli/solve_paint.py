"""`plantwright solve paint`: the order and the times of a robot arm's paint strokes."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from plantwright.cli.bar import with_progress
from plantwright.cli.options import AsJson, Seed
from plantwright.cli.solving import MOST_DRAWN, Plot, ProblemFile, TimeLimit, ending_at_once_on_ctrl_c, solve_each
from plantwright.failure import RunFailed

if TYPE_CHECKING:
    from optimizers.paint import Problem, Result, Weights


def paint(
    file: ProblemFile,
    as_json: AsJson = False,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    method: Annotated[
        Literal["best", "cp-sat", "local-search", "nearest"] | None,
        typer.Option(help="In place of the file's; cp-sat solves the paper's constraint model."),
    ] = None,
    drying: Annotated[
        Literal["soft", "hard", "none"] | None,
        typer.Option(help="In place of the file's: the drying window costs a penalty, binds, or is left out."),
    ] = None,
    sweep: Annotated[
        int | None,
        typer.Option(metavar="N", min=2, max=50, help="Solve for N weightings, each within the time limit."),
    ] = None,
    plot: Plot = None,
) -> None:
    """Order and time a robot arm's paint strokes, for a short cycle and good drying times.

    The whole file is checked before the first problem is solved. If a hard window or a horizon leaves a
    problem without a schedule, all results are still printed and the exit status is 1.
    """
    if sweep and drying in ("hard", "none"):
        raise typer.BadParameter(f"it weighs penalties, which --drying {drying} does not have.", param_hint="--sweep")
    with ending_at_once_on_ctrl_c():
        from optimizers import paint as optimizer
        from optimizers.stop import Stop

        problems, stop = _read(file, method, drying, bool(sweep)), Stop(seconds=time_limit)
        if sweep:
            _sweep_each(file, problems, lambda each: optimizer.sweep(each, sweep, stop, seed), as_json, plot)
        else:
            solve_each(
                "paint", file, problems, lambda each: optimizer.solve(each, stop, seed), _described, as_json, plot
            )


def _read(file: Path, method: str | None, drying: str | None, swept: bool) -> list[Problem]:
    from optimizers.paint import Problem
    from plantwright.files import BadInput, read_problems

    changes: dict[str, object] = {"method": method} if method else {}
    if drying:
        changes |= {"hard": drying == "hard"} | ({"window_s": None} if drying == "none" else {})
    problems = [problem.model_copy(update=changes) for problem in read_problems(file, Problem)]
    for number, problem in enumerate(problems, 1):
        if problem.window_s is None and (swept or drying in ("soft", "hard")):
            option = "--sweep" if swept else f"--drying {drying}"
            raise BadInput(file, f"problem {number} has no 'window_s', which {option} needs")
        if problem.hard and swept:
            raise BadInput(file, f"problem {number} has a hard window, so --sweep needs --drying soft")
    return problems


def _sweep_each(
    file: Path,
    problems: Sequence[Problem],
    sweep: Callable[[Problem], Sequence[tuple[Weights, Result]]],
    as_json: bool,
    plot: Path | None,
) -> None:
    from plantwright.files import printable

    if plot is not None:
        from plantwright.plots.picture import check_target

        check_target(plot)
    drawn, failures = [], []
    for number, swept in enumerate(with_progress(map(sweep, problems), len(problems), "problems"), 1):
        if as_json:
            for weights, result in swept:
                print(json.dumps({"problem": number, "weights": weights.model_dump()} | result.model_dump(mode="json")))
        else:
            headings = ("Status", "Time weight", "Quality weight", "Cycle", "Penalty", "Overlaps outside")
            print(f"Problem {number}:", *_table(headings, [_sweep_row(*each) for each in swept]), sep="\n")
        if number <= MOST_DRAWN:
            drawn.append(swept)
        failures += [f"{file}, problem {number}: {result.reason}" for _, result in swept if result.reason]
    if plot is not None:
        from plantwright.plots.paint import write_sweep_plot

        write_sweep_plot(plot, drawn)
        if len(problems) > MOST_DRAWN:
            print(printable(f"{plot}: Shows the first {MOST_DRAWN} of {len(problems)} problems."), file=sys.stderr)
    if failures:
        raise RunFailed(printable(failures[0]))


def _sweep_row(weights: Weights, result: Result) -> tuple[str, ...]:
    figures = ("-", "-", "-")
    if result.objective is not None:
        outside = sum(overlap.penalty_s > 0 for overlap in result.overlaps)
        figures = (f"{result.cycle_s:.2f} s", f"{result.penalty_s:.2f} s", f"{outside} of {len(result.overlaps)}")
    return (result.status, f"{weights.time:.4f}", f"{weights.quality:.4f}", *figures)


def _described(number: int, result: Result) -> list[str]:
    if result.objective is None:
        return [f"Problem {number}: {result.status}: {result.reason}"]
    verdict = "optimal" if result.status == "optimal" else f"feasible, at least {result.bound:.3f} needed"
    figures = f"cycle {result.cycle_s:.2f} s, penalty {result.penalty_s:.2f} s, objective {result.objective:.3f}"
    strokes = [(entry.name, str(entry.way), f"{entry.start:.2f}", f"{entry.end:.2f}") for entry in result.strokes]
    overlaps = [
        (" / ".join(entry.pair), f"{entry.shortest_s:.2f}", f"{entry.longest_s:.2f}", f"{entry.penalty_s:.2f}")
        for entry in result.overlaps
    ]
    return [
        f"Problem {number}: {figures} ({verdict}; {result.solve_seconds:.2f} s)",
        *_table(("Stroke", "Way", "Start", "End"), strokes),
        *_table(("Overlap", "Shortest drying", "Longest drying", "Penalty"), overlaps),
    ]


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    if not rows:
        return []
    first, *widths = (max(map(len, column)) for column in zip(headings, *rows, strict=True))
    return [
        f"  {name:<{first}}" + "".join(f"  {cell:>{width}}" for cell, width in zip(cells, widths, strict=True))
        for name, *cells in (headings, *rows)
    ]
