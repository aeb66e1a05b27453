import pytest

from benchmarks.feeding import generated, impeller_line
from optimizers.feeding import Dry, Problem, check, solve
from optimizers.stop import Stop
from tests.support.feeding_tours import cell, feeder, least_cost, small


def solved(*feeders, **fields):
    problem = Problem.model_validate(cell(*feeders, **fields))
    result = solve(problem)
    assert result.objective is None or check(problem, result) == []
    return result


def places(result):
    return [visit.place for visit in result.visits]


@pytest.mark.parametrize("method", ["best", "genetic"])
def test_with_nothing_to_refill_the_robot_only_goes_home(method):
    assert places(solved(method=method)) == ["warehouse"]
    assert places(solved(feeder("A"), horizon_s=99, robot={"carriers": 1}, method=method)) == []
    away = solved(feeder("A"), horizon_s=99, robot={"at": "A", "free_s": 3}, method=method)
    assert (places(away), away.visits[0].start, away.objective) == (["warehouse"], 13, 10)


def test_rounding_loses_no_refill():
    tenths = feeder("A", max_parts=33, min_parts=30, seconds_per_part=0.1, work_s=0)
    assert places(solved(tenths, horizon_s=0.9, warehouse={"work_s": 0}, travel_s=[[0, 0.1], [0.1, 0]])).count("A") == 3


def test_a_plan_starts_from_the_present_state():
    result = solved(feeder("A", level=4), feeder("B"), horizon_s=30, robot={"at": "B", "carriers": 1, "free_s": 7})
    assert places(result) == ["A", "warehouse"]
    assert (result.visits[0].start, result.visits[0].window) == (17, (-60, 40))


@pytest.mark.parametrize("method", ["best", "genetic"])
def test_an_urgent_feeder_goes_first_though_the_way_is_longer(method):
    state = {"horizon_s": 0, "robot": {"at": "A", "carriers": 2}, "method": method}
    assert places(solved(feeder("A", level=9), feeder("B", level=9), **state))[0] == "A"
    assert places(solved(feeder("A", level=9), feeder("B", level=9, urgent=True), **state))[0] == "B"


@pytest.mark.parametrize(("windows", "second"), [("soft", (18, 118)), ("moving", (118, 218))])
def test_a_late_refill_shifts_the_next_window(windows, second):
    result = solved(feeder("A", level=1), horizon_s=10, windows=windows)
    assert [visit.window for visit in result.visits if visit.window] == [(-90, 10), second]
    assert (result.late_s, result.objective) == (8, pytest.approx(0.2 * 20 + 0.8 * 8))


@pytest.mark.parametrize("order", [1, -1])
def test_the_feeder_out_of_reach_is_the_one_that_runs_dry(order):
    feeders = [feeder("near", level=3), feeder("far", level=3)][::order]
    out_s = [0, *[10, 50][::order]]
    result = solved(*feeders, travel_s=[out_s, [10, 0, 50], [10, 50, 0]])
    assert (result.status, result.dry, result.visits) == ("infeasible", Dry(feeder="far", at_s=30), ())
    assert "'far' runs dry at 30 s" in result.reason


def test_a_feeder_that_eats_faster_than_it_is_refilled_runs_dry_when_its_reserve_is_spent():
    # Refills start 110 s apart from 100 s on, and windows close 100 s apart from 200 s on.
    result = solved(feeder("A", work_s=82), capacity=1, horizon_s=5000)
    assert (result.status, result.dry) == ("infeasible", Dry(feeder="A", at_s=1300))


def test_a_robot_that_only_just_keeps_up_is_not_called_overloaded():
    assert solved(feeder("A", work_s=72), capacity=1, horizon_s=20_000).status == "optimal"


def test_a_large_overloaded_cell_is_proved_infeasible_at_once():
    assert solve(generated(0, 20, 2.0), Stop(seconds=0)).status == "infeasible"


@pytest.mark.parametrize("windows", ["hard", "soft", "moving"])
def test_twenty_feeders_get_a_tour_and_a_bound_however_short_the_time(windows):
    problem = generated(0, 20, 0.8, windows)
    result = solve(problem, Stop(seconds=0))
    assert result.status == "feasible"
    assert 0.5 * result.objective < result.bound < result.objective
    assert check(problem, result) == []


def test_the_genetic_method_repeats_the_thesiss_result_and_its_own():
    problem = impeller_line(3, 2700).model_copy(update={"method": "genetic"})
    first, second = solve(problem, seed=4), solve(problem, seed=4)
    assert (first.status, first.objective, first.bound) == ("feasible", 396, None)
    assert first.visits == second.visits


@pytest.mark.parametrize("windows", ["hard", "soft", "moving"])
def test_genetic_tours_keep_the_rules(windows):
    found = 0
    for seed in range(25):
        problem = small(seed, windows).model_copy(update={"method": "genetic"})
        result = solve(problem, Stop(seconds=0.002), seed)
        if result.objective is not None:
            found += 1
            assert check(problem, result) == [], seed
            assert result.objective >= least_cost(problem) - 1e-6
    assert found
