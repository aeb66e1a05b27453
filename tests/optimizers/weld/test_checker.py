import numpy as np
import pytest

from benchmarks.weld import generated
from optimizers.weld import Result, check, solve
from optimizers.weld.models import Move

PROBLEM = generated(0, 2)


@pytest.fixture(scope="module")
def plan():
    return solve(PROBLEM)


def faults(plan, problem=PROBLEM, **changes):
    return "; ".join(check(problem, plan.model_copy(update=changes)))


def test_a_cycle_survives_its_json(plan):
    assert check(PROBLEM, Result.model_validate_json(plan.model_dump_json())) == []


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda h, q, u: (h / 20, q, u), "move 1 exceeds the speed limit"),
        (lambda h, q, u: (h, q, u + 500), "move 1 exceeds the torque limit"),
        (lambda h, q, u: (h, q, 0.5 * u), "move 1 has torques that do not produce the motion of shoulder_pitch"),
        (lambda h, q, u: (h, q + 0.01, u), "move 1 does not join its stops"),
        (lambda h, q, u: (h, q + 4, u), "move 1 leaves the range of base_turn"),
        (lambda h, q, u: (h, q[:6], u[:5]), "move 1 needs N + 1 poses"),
        (lambda h, q, u: (h, q, u[:, :5]), "does not have 6 values"),
    ],
)
def test_a_spoilt_move_is_caught(plan, spoil, fault):
    first = plan.moves[0]
    h, q, u = spoil(first.h, np.array(first.q), np.array(first.u))
    assert fault in faults(plan, moves=(Move(h=h, q=q.tolist(), u=u.tolist()), *plan.moves[1:]))


def test_wrong_stops_and_figures_are_caught(plan):
    first, second = plan.stops
    assert "is welded 2 times" in faults(plan, stops=(first, first))
    assert "2 stops need 3 moves" in faults(plan, moves=plan.moves[1:])
    swapped = faults(plan, stops=(first.model_copy(update={"q": second.q}), second))
    assert "the tool misses stud" in swapped
    assert "askew" in swapped
    assert "objective is" in faults(plan, objective=plan.objective * 0.99)
    assert "cycle_s is" in faults(plan, cycle_s=1.0)
    assert faults(Result(status="unknown")) == "there is no plan to check"


def test_an_obstacle_in_the_way_is_caught(plan):
    assert "of an obstacle" in faults(plan, PROBLEM.model_copy(update={"clearance": 0.15}))
