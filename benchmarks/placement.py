"""Patches and planning time with free centres, beside the paper's lattice. Times are CPU time."""

import argparse
import gc
import gzip
import itertools
import json
import statistics
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import report
from optimizers import Stop
from optimizers.patching import SIDES, Defect, Method, Panel, Placement, Plan, Point, Problem, check, solve, warm_up
from plant_sim.mill.generator import Supply, generate_panel

_METHODS = (Method(placement=Placement.FREE), Method(placement=Placement.LATTICE))
_NO_LIMIT = Stop()
_SUBDIVIDED_OUTLINES = 10

Outline = Sequence[Point]


class Run(NamedTuple):
    plans: list[Plan]
    times_ms: list[float]

    def patches(self) -> list[int]:
        return [len(plan.top.patches) + len(plan.bottom.patches) for plan in self.plans]

    def total(self) -> str:
        rejected = sum(plan.verdict == "rejected" for plan in self.plans)
        return f"{sum(self.patches()):,}" + (f", {rejected} rejected" if rejected else "")

    def proved(self) -> str:
        good = [plan for plan in self.plans if plan.verdict == "good"]
        proved = sum(all(len(plan.routine(s).patches) == plan.routine(s).bound for s in SIDES) for plan in good)
        return f"{proved / len(good):.1%}"

    def spread(self) -> str:
        return " / ".join(f"{pick(self.times_ms):.2f}" for pick in (statistics.median, statistics.mean, max)) + " ms"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.placement", description=__doc__)
    parser.add_argument("--wood", type=Path, metavar="FOLDER", help="holds real outlines in defects.jsonl.gz")
    wood = parser.parse_args().wood
    if wood and not (wood / "defects.jsonl.gz").is_file():
        parser.error(f"{wood} holds no defects.jsonl.gz")
    for method in _METHODS:
        warm_up(method)
    outlines = _real_outlines(wood) if wood else _generated_outlines()
    _single_defects(outlines, "real" if wood else "generated")
    _vertices(outlines[:: max(1, len(outlines) // _SUBDIVIDED_OUTLINES)][:_SUBDIVIDED_OUTLINES])
    _panels()


def _single_defects(outlines: Sequence[Outline], source: str) -> None:
    runs = _run([_alone(outline) for outline in outlines], checked=True)
    _row(f"Patches for the {len(outlines):,} {source} defects that need several", runs, Run.total)
    _row("Of these defects, proved to have the fewest", runs, Run.proved)
    _row("Time for one of them: median / mean / slowest", runs, Run.spread)


def _vertices(outlines: Sequence[Outline]) -> None:
    for factor in (1, 2, 10, 100, 1000):
        runs = _run([_alone(_subdivided(outline, factor)) for outline in outlines])
        vertices = factor * statistics.mean(map(len, outlines))
        _row(
            f"{len(outlines)} of them with each edge cut in {factor} ({vertices:,.0f} vertices): mean time, patches",
            runs,
            lambda run: f"{statistics.mean(run.times_ms):.2f} ms, {run.total()}",
        )


def _panels() -> None:
    panels = [generate_panel(Supply(), 0, number) for number in range(4000)]
    runs = _run(panels)
    _row("Patches for 4,000 generated panels", runs, Run.total)
    _row("Of these panels, proved to have the fewest", runs, Run.proved)
    _row("Time for a panel with both routes: median / mean / slowest", runs, Run.spread)
    runs = _run(panels, Stop(seconds=0))
    _row("The same with a time limit of 0: patches; time", runs, lambda run: f"{run.total()}; {run.spread()}")
    dense = Supply(defects_per_m2=50, beyond_repair_share=0)
    runs = _run([generate_panel(dense, 0, number) for number in range(20)], checked=True)
    _row("20 panels with 50 defects a m², not 6: patches; time", runs, lambda run: f"{run.total()}; {run.spread()}")


def _run(panels: Sequence[Panel], stop: Stop = _NO_LIMIT, checked: bool = False) -> list[Run]:
    runs = []
    for method in _METHODS:
        run = Run([], [])
        for panel in panels:
            problem = Problem(panel=panel, method=method)
            gc.freeze()  # or a collection of the thousands of panels held here is charged to this one
            began = time.process_time()
            plan = solve(problem, stop)
            run.times_ms.append(1000 * (time.process_time() - began))
            run.plans.append(plan)
            if checked and (faults := check(problem, plan)):
                raise SystemExit(f"{method.placement} broke a rule: {faults[0]}")
        runs.append(run)
    return runs


def _row(figure: str, runs: Sequence[Run], describe: Callable[[Run], str]) -> None:
    free, lattice = map(describe, runs)
    report(figure, free, f"lattice {lattice}")


def _real_outlines(folder: Path) -> list[Outline]:
    with gzip.open(folder / "defects.jsonl.gz", "rt") as lines:
        return [defect["outline"] for defect in map(json.loads, lines) if (defect["best_known"] or 0) > 1]


def _generated_outlines() -> list[Outline]:
    supply = Supply(several_patches_share=1, beyond_repair_share=0)
    return [defect.outline for number in range(200) for defect in generate_panel(supply, 0, number).top]


def _alone(outline: Outline) -> Panel:
    """A panel with this one defect near its middle."""
    first_x, first_y = outline[0]
    moved = tuple((500 + x - first_x, 250 + y - first_y) for x, y in outline)
    return Panel(id="alone", length_mm=1000, width_mm=500, top=(Defect(kind="defect", outline=moved),))


def _subdivided(outline: Outline, factor: int) -> Outline:
    return [
        (ax + (bx - ax) * step / factor, ay + (by - ay) * step / factor)
        for (ax, ay), (bx, by) in itertools.pairwise([*outline, outline[0]])
        for step in range(factor)
    ]


if __name__ == "__main__":
    main()
