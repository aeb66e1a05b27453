import pytest

from optimizers.paint import Problem, Result, check
from optimizers.paint.models import Painted

OUT = {"direction": 1, "start": [1], "end": [2], "seconds": 3}
BACK = {"direction": 2, "start": [2], "end": [1], "seconds": 2}
PROBLEM = Problem.model_validate(
    {
        "max_joint_speed": [1.5],
        "home": [0],
        "strokes": [{"name": "a", "ways": [OUT]}, {"name": "b", "ways": [OUT, BACK]}],
        "overlaps": [["b", "a"]],
        "window_s": [2, 5],
    }
)
A, B = Painted(name="a", way=0, start=1, end=4), Painted(name="b", way=1, start=5, end=7)
# The paint dries for 1 s at one end and for 6 s at the other.
RESULT = Result(status="feasible", objective=7.4, cycle_s=8, penalty_s=2, strokes=(A, B))


def test_a_schedule_worked_out_by_hand_passes():
    assert check(PROBLEM, RESULT) == []


@pytest.mark.parametrize(
    ("settings", "changes", "said"),
    [
        ({}, {"strokes": (A, A)}, "stroke 'a' is painted 2 times"),
        ({}, {"strokes": (A, B.model_copy(update={"way": 2}))}, "no stroke 'b' with a way 2"),
        ({}, {"strokes": (A.model_copy(update={"start": 0.9}), B)}, "'a' starts before the arm can be there"),
        ({}, {"strokes": (A, B.model_copy(update={"end": 6}))}, "the end of stroke 'b' is 7"),
        ({}, {"objective": 7.2}, "the objective is 7.4"),
        ({}, {"penalty_s": 1}, "the penalty is 2"),
        ({"hard": True}, {}, "'a' and 'b' miss the window by 2 s"),
        ({"horizon_s": 7.9}, {}, "longer than the horizon"),
    ],
)
def test_each_fault_is_named(settings, changes, said):
    assert said in check(PROBLEM.model_copy(update=settings), RESULT.model_copy(update=changes))[0]
