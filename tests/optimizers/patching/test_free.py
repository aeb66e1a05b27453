import itertools
import math
import random
import subprocess
import sys

import pytest

from optimizers.patching import Defect, Method, Panel, Placement, Point, Problem, Routine, Rules, check, solve


def oval(x: float, y: float, along: float, across: float, turn: float = 0, corners: int = 24) -> list[Point]:
    angles = (k * math.tau / corners for k in range(corners))
    points = [complex(along * math.cos(a), across * math.sin(a)) * 1j ** (turn / 90) for a in angles]
    return [(x + point.real, y + point.imag) for point in points]


def repaired(*outlines: list[Point], placement: Placement = Placement.FREE, seed: int = 0, **rules: float) -> Routine:
    top = tuple(Defect(kind="knot", outline=tuple(outline)) for outline in outlines)
    panel = Panel(id="P1", length_mm=1000, width_mm=500, top=top)
    problem = Problem(panel=panel, rules=Rules.model_validate(rules), method=Method(placement=placement))
    plan = solve(problem, seed=seed)
    assert (plan.verdict, check(problem, plan)) == ("good", [])
    return plan.top


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("patches", [2, 3, 5, 7])
def test_a_streak_that_only_just_fits_takes_the_fewest_patches(patches: int, seed: int) -> None:
    length = patches * math.sqrt(30**2 - 10**2) - 0.05
    corners = [complex(u, v) * 1j ** (0.3 * seed) for u, v in ((0, 0), (length, 0), (length, 10), (0, 10))]
    assert len(repaired([(400 + c.real, 100 + c.imag) for c in corners], seed=seed).patches) == patches


# The largest discs that 3, 4, 5 and 7 unit discs cover are known; these are 0.5% smaller.
@pytest.mark.parametrize(("patches", "radius"), [(3, 1.1547), (4, 1.4142), (5, 1.6410), (7, 2)])
def test_round_knots_reach_the_known_best_covers(patches: int, radius: float) -> None:
    size = 15 * radius * 0.995
    assert len(repaired(oval(200, 200, size, size, corners=90), sound_share=0, spacing_mm=0).patches) == patches


def test_free_centres_beat_the_lattice_and_never_lose_to_it() -> None:
    rng = random.Random(0)
    knots = [oval(200, 200, rng.uniform(16, 40), rng.uniform(4, 15), rng.uniform(0, 180)) for _ in range(25)]
    saved = [len(repaired(k, placement=Placement.LATTICE).patches) - len(repaired(k).patches) for k in knots]
    assert min(saved) == 0 < max(saved)


def test_patches_may_be_spaced_wider_than_the_lattice() -> None:
    assert len(repaired(oval(200, 200, 40, 2), spacing_mm=28).patches) == 3


def test_a_patch_moves_inwards_for_sound_wood() -> None:
    ((x, y),) = repaired([(0, 0), (6, 0), (0, 6)], sound_share=0.7).patches
    assert min(x, y) > 6


def test_patches_keep_off_a_neighbour_that_can_take_no_more() -> None:
    streaks = oval(200, 200, 26, 1), oval(200, 215.5, 26, 1)
    assert len(repaired(*streaks, most_patches=2).patches) == 3


def test_more_vertices_on_the_same_outline_change_nothing() -> None:
    outline = oval(200, 200, 33, 13, turn=20)
    edges = itertools.pairwise([*outline, outline[0]])
    fine = [(ax + (bx - ax) * k / 100, ay + (by - ay) * k / 100) for (ax, ay), (bx, by) in edges for k in range(100)]
    assert len(repaired(fine).patches) == len(repaired(outline).patches) == 4


_WARM_UP = """
import sys
from optimizers.patching import Method, Problem, solve, warm_up
from plant_sim.mill.generator import Supply, generate_panel

def compiled():
    modules = [module for name, module in sys.modules.items() if name.startswith("optimizers.")]
    kernels = [kernel for module in modules for kernel in vars(module).values() if hasattr(kernel, "signatures")]
    return {(kernel.__name__, signature) for kernel in kernels for signature in kernel.signatures}

method = Method(placement=sys.argv[1], route="left-to-right")
warm_up(method)
warmed = compiled()
supply = Supply(lengths_mm=(300,), width_mm=200, defects_per_m2=50, several_patches_share=0.6)
for number in range(30):
    solve(Problem(panel=generate_panel(supply, 0, number), method=method))
assert compiled() == warmed, compiled() - warmed
assert f"optimizers.patching.{sys.argv[2]}" not in sys.modules
"""


@pytest.mark.parametrize(("placement", "other"), list(itertools.permutations(Placement)))
def test_warming_up_compiles_all_that_a_placement_needs_and_not_the_other(placement: str, other: str) -> None:
    subprocess.run([sys.executable, "-c", _WARM_UP, placement, other], check=True)
