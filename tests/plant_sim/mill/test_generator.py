import statistics

import pytest
import shapely
from pydantic import ValidationError

from optimizers.patching import Panel, Problem, check, solve
from plant_sim.mill.generator import Supply, generate_panel


def panels(supply: Supply, count: int) -> list[Panel]:
    return [generate_panel(supply, seed=1, number=number) for number in range(1, count + 1)]


def test_a_panel_depends_only_on_seed_and_number() -> None:
    supply = Supply()
    assert generate_panel(supply, 1, 5) == panels(supply, 5)[-1]
    assert generate_panel(supply, 1, 5).id == "P00005"
    assert generate_panel(supply, 1, 5) != generate_panel(supply, 2, 5)


def test_defect_counts_are_poisson() -> None:
    supply = Supply(lengths_mm=(2000,), beyond_repair_share=0)
    counts = [len(side) for panel in panels(supply, 500) for side in (panel.top, panel.bottom)]
    assert statistics.mean(counts) == pytest.approx(6, rel=0.05)
    assert statistics.variance(counts) == pytest.approx(6, rel=0.15)


def test_defects_are_simple_but_not_convex_and_lie_on_the_panel() -> None:
    for panel in panels(Supply(), 50):
        board = shapely.box(0, 0, panel.length_mm, panel.width_mm)
        for defect in panel.top + panel.bottom:
            shape = shapely.Polygon(defect.outline)
            assert shape.is_valid
            assert shape.area < 0.99 * shape.convex_hull.area
            assert board.covers(shape)


def test_one_defect_in_eight_needs_several_patches() -> None:
    singles = [
        panel.model_copy(update={"top": (defect,), "bottom": ()})
        for panel in panels(Supply(beyond_repair_share=0), 250)
        for defect in panel.top
    ]
    counts = [len(solve(Problem(panel=panel)).top.patches) for panel in singles]
    assert min(counts) == 1
    assert 0.10 <= statistics.mean(count > 1 for count in counts) <= 0.15


@pytest.mark.parametrize(("share", "verdict"), [(0, "good"), (1, "rejected")])
def test_only_the_share_beyond_repair_is_rejected(share: float, verdict: str) -> None:
    for panel in panels(Supply(beyond_repair_share=share), 30):
        problem = Problem(panel=panel)
        plan = solve(problem)
        assert (plan.verdict, check(problem, plan)) == (verdict, [])


def test_the_extremes_of_the_settings_still_give_panels() -> None:
    assert all(not panel.top for panel in panels(Supply(defects_per_m2=0, beyond_repair_share=0), 5))
    tight = Supply(lengths_mm=(200,), width_mm=200, defects_per_m2=50, several_patches_share=1, beyond_repair_share=1)
    assert all(panel.top or panel.bottom for panel in panels(tight, 20))
    with pytest.raises(ValidationError):
        Supply(lengths_mm=())
