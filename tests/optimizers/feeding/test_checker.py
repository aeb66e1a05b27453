import pytest

from optimizers.feeding import Problem, Result, Visit, check
from tests.support.feeding_tours import cell, feeder

GOOD = [("warehouse", 0), ("A", 100), ("B", 115), ("warehouse", 130)]


def faults(stops, urgent=False, **fields):
    problem = Problem.model_validate(cell(feeder("A"), feeder("B", urgent=urgent), **{"horizon_s": 100} | fields))
    visits = [Visit(place=place, start=start) for place, start in stops]
    return "\n".join(check(problem, Result(status="feasible", objective=30, travel_s=30, late_s=0, visits=visits)))


def test_a_good_tour_has_no_faults():
    assert faults(GOOD) == ""


@pytest.mark.parametrize(
    ("stops", "fields", "fault"),
    [
        ([("C", 0)], {}, "there is no place 'C'"),
        (GOOD[:-1], {}, "does not end at the warehouse"),
        (GOOD, {"capacity": 1}, "no carrier for 'B'"),
        (GOOD, {"horizon_s": 200}, "'A' gets 1 refills and needs 2"),
        (GOOD, {"robot": {"free_s": 1}}, "cannot reach 'warehouse' at 0 s"),
        (GOOD, {"windows": "soft"}, "objective is 6, not 30"),
        ([GOOD[0], ("A", 99), *GOOD[2:]], {}, "no carrier fits into 'A' at 99 s"),
        ([*GOOD[:2], ("B", 201), ("warehouse", 300)], {}, "'B' runs dry at 200 s"),
        ([GOOD[0], ("A", 101), ("B", 116), ("warehouse", 140)], {"urgent": True}, "before the urgent feeder 'B'"),
    ],
)
def test_each_broken_rule_is_named(stops, fields, fault):
    assert fault in faults(stops, **fields)
