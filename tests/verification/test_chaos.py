"""A few of the seeds that `benchmarks.chaos` runs, and proof that their invariants can fail."""

import pytest

from plantwright.kinds import KINDS
from verification.chaos import invariants
from verification.chaos.alarms import AlarmWatch
from verification.chaos.case import Case, Incident, Mishap
from verification.chaos.run import run

SEEDS = {
    "mill": (1, 4),
    "line": (0, 1),
    "grid": (0, 1, 3),
    "feeding": (1, 4, 7),
    "fleet": (4, 5, 6),
    "factory": (0, 2),
    "paint": (0, 5, 7),
    "weld": (4, 5),
}
CASES = [(kind, seed) for kind, seeds in SEEDS.items() for seed in seeds]


def test_the_seeds_cover_every_kind_of_plant_and_of_mishap():
    assert set(SEEDS) == set(KINDS)
    assert {each.mishap for case in CASES for each in Case.draw(*case).incidents} == set(Mishap)


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_every_invariant_holds(kind, seed):
    assert run(Case.draw(kind, seed)).problems == []


ONCE_BROKEN = {
    "a restart ends on totals that it has yet to hear": ("factory", 2000),
    "the shift waits for panels that a lost database never counts": ("mill", 2031),
    "a restored database closes a piece without its verdict": ("paint", 2017),
    "a piece that was taken out of the first buffer is fetched again": ("line", 3108),
    "the shift ends while the parts of a lost piece are on their way out": ("line", 4134),
    "parts are joined to a piece that was taken out on its way to them": ("line", 5063),
    "a bad network hides that the dispatcher never gets going": ("line", 6005),
    "a slow database keeps the first order out, and no work is said to wait": ("weld", 7097),
}


@pytest.mark.parametrize("case", ONCE_BROKEN.values(), ids=ONCE_BROKEN)
def test_a_rare_coincidence_breaks_no_invariant(case):
    assert run(Case.draw(*case)).problems == []


def test_a_good_piece_that_lacks_a_step_is_found():
    history = run(Case.draw("grid", 4).undisturbed())
    assert history.problems == []
    history.events.remove(next(event for event in history.events if event["event"] == "step"))
    assert invariants.OWN_WORK in {problem.invariant for problem in invariants.violations(history)}


def test_a_standstill_without_an_alarm_is_found(monkeypatch):
    monkeypatch.setattr(AlarmWatch, "_alarms", lambda _: [])
    outage = Incident(10, Mishap.OUTAGE, 300, target="scheduler")
    assert invariants.ALARMED in run(Case.draw("mill", 0).with_only(outage)).broken()
