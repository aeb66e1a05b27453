import pytest

from optimizers.patching import Defect, Panel, Plan, Point, Problem, Robot, Routine, Rules, check
from optimizers.patching.motion import routine_seconds

PANEL = Panel(
    id="P1",
    length_mm=1000,
    width_mm=500,
    top=(Defect(kind="resin", outline=((100, 0), (140, 0), (140, 10), (100, 10))),),
)
GOOD = ((110, 5), (130, 5))


def plan_of(patches: tuple[Point, ...]) -> Plan:
    return Plan(id="P1", verdict="good", top=Routine(patches=patches, seconds=routine_seconds(Robot(), patches)))


def test_a_valid_plan_has_no_faults() -> None:
    assert check(Problem(panel=PANEL), plan_of(GOOD)) == []


@pytest.mark.parametrize(
    ("patches", "rules", "fault"),
    [
        ((), Rules(), "defect 1 (resin) is not wholly covered"),
        (((105, 5), (135, 5)), Rules(), "not wholly covered"),
        (GOOD, Rules(margin_mm=4), "not wholly covered"),
        (GOOD, Rules(most_patches=1), "touched by 2 patches"),
        (GOOD, Rules(spacing_mm=21), "20.00 mm apart"),
        (GOOD, Rules(sound_share=0.5), "on sound wood"),  # met only if the air beside the panel counted
        (((110, -0.5), (130, 5)), Rules(), "patch 1 has its centre off the panel"),
        ((*GOOD, (400, 100)), Rules(), "patch 3 touches no defect"),
        (GOOD[::-1], Rules(), "the route does not"),
    ],
)
def test_each_broken_rule_is_named(patches: tuple[Point, ...], rules: Rules, fault: str) -> None:
    faults = check(Problem(panel=PANEL, rules=rules), plan_of(patches))
    assert faults
    assert all(found.startswith("top: ") and fault in found for found in faults)


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (Plan(id="P1", verdict="good", top=Routine(patches=GOOD, seconds=4)), "not 4.000"),
        (Plan(id="P2", verdict="rejected", reason="cracked"), "for panel P2"),
        (Plan(id="P1", verdict="rejected"), "without a reason"),
        (
            Plan(id="P1", verdict="good", top=Routine(patches=GOOD, seconds=routine_seconds(Robot(), GOOD), bound=9)),
            "bound of 9",
        ),
        (Plan(id="P1", verdict="rejected", reason="cracked", top=Routine(patches=GOOD)), "has work planned"),
    ],
)
def test_wrong_bookkeeping_is_named(plan: Plan, fault: str) -> None:
    (found,) = check(Problem(panel=PANEL), plan)
    assert fault in found
