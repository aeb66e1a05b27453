import pytest
from pydantic import ValidationError

from benchmarks.grid_paths import generated
from optimizers.grid import Problem, Visit, check, solve, solver

# The paper's matrix (14): for each step, the columns that hold a one.
MATRIX_14 = ["246", "256", "256", "458", "458", "458", "147", "17"]


def from_matrix(rows, **more):
    equiplets = {column: [f"s{n}" for n, row in enumerate(rows) if column in row] for column in "12345678"}
    return Problem.model_validate({"equiplets": equiplets, "product": [f"s{n}" for n in range(len(rows))]} | more)


def columns(path):
    return "".join(visit.equiplet for visit in path)


def test_the_matrix_method_gives_the_papers_four_paths():
    result = solve(from_matrix(MATRIX_14, method="matrix"))
    assert (columns(result.path), result.objective, result.status) == ("22244441", 2, "feasible")
    overlaps = {columns(other.path): other.overlap for other in result.alternatives}
    assert overlaps == {"25555511": 0.25, "66644447": 0.5, "65555577": 0}


def test_the_matrix_method_looks_ahead_between_equal_sums():
    problem = from_matrix(["2", "21", "13", "3"], method="matrix", product=[{"any_order": ["s0", "s1", "s2", "s3"]}])
    assert solve(problem).objective == 1


def test_the_largest_sum_can_mislead_the_baseline_but_not_the_exact_method():
    rows, product = ["13", "13", "1", "23", "23", "2"], [{"any_order": [f"s{n}" for n in range(6)]}]
    assert solve(from_matrix(rows, product=product, method="matrix")).objective == 2
    assert solve(from_matrix(rows, product=product)).objective == 1


def test_the_first_alternative_avoids_the_path_where_that_is_free():
    result = solve(from_matrix(MATRIX_14, alternatives=3))
    assert [other.hops for other in result.alternatives] == [2, 2, 2]
    assert result.alternatives[0].overlap == 0


def test_an_alternative_may_cost_one_more_hop_but_not_two():
    assert [columns(other.path) for other in solve(from_matrix(["12", "1"], alternatives=3)).alternatives] == ["21"]
    assert solve(from_matrix(["1", "12", "1"], alternatives=3)).alternatives == ()


def test_parts_are_joined_where_most_of_them_stand():
    result = solve(from_matrix(["12", "2"], product=[{"parts": [[{"at": "2"}], [{"at": "gone"}], ["s1"]]}, "s0"]))
    assert result.objective == 1
    assert result.path == (Visit(step="s1", equiplet="2", part=(2,)), Visit(step="s0", equiplet="2"))


def test_steps_that_nobody_offers_are_named():
    problem = from_matrix(["1"], product=[{"parts": [["weld"]]}, "s0", {"any_order": ["glue", "weld"]}])
    result = solve(problem)
    assert (result.status, result.reason) == ("infeasible", "no equiplet offers the steps 'weld', 'glue'")
    assert check(problem, result) == ["there is no plan to check"]


def test_a_large_grid_is_proved_and_a_small_budget_gives_a_repeatable_bounded_path(monkeypatch):
    problem = generated(1, equiplets=60, steps=300, redundancy=6, region=40)
    best = solve(problem)
    monkeypatch.setattr(solver, "_UNTIMED_WORK", 200)
    cut = solve(problem)
    assert (best.status, cut.status) == ("optimal", "feasible")
    assert check(problem, best) == check(problem, cut) == []
    assert cut.bound <= best.objective <= cut.objective
    assert solve(problem).path == cut.path


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"product": []}, "at least one stage"),
        ({"product": ["s0", {"at": "1"}]}, "only the first stage"),
        ({"product": [{"parts": [["s0"]]}]}, "need a step after them"),
        ({"product": [7]}, "should be a step's name"),
        ({"travel": {"1": {"2": 4}}}, "no time from '1' to '3'"),
    ],
)
def test_a_malformed_problem_is_refused(change, cause):
    with pytest.raises(ValidationError, match=cause):
        from_matrix(["1"], **change)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda r: {"objective": 3}, "2 hops, reported as 3"),
        (lambda r: {"bound": 1}, "called optimal"),
        (lambda r: {"travel": 1.0}, "8 s of travel"),
        (lambda r: {"path": r.path[::-1]}, "does not go on with s0"),
        (lambda r: {"path": r.path[:-1]}, "does not go on with s7"),
        (lambda r: {"path": r.path + r.path[-1:]}, "after the product is finished"),
        (lambda r: {"path": (Visit(step="s0", equiplet="3"), *r.path[1:])}, "3 does not offer s0"),
        (lambda r: {"alternatives": (r.alternatives[0].model_copy(update={"overlap": 0.5}),)}, "the overlap is 0"),
    ],
)
def test_the_checker_finds_what_is_wrong(spoil, fault):
    problem = from_matrix(MATRIX_14, alternatives=1, travel=dict.fromkeys("12345678", dict.fromkeys("12345678", 4)))
    result = solve(problem)
    assert fault in check(problem, result.model_copy(update=spoil(result)))[0]


def test_travel_that_is_not_proved_is_not_called_optimal(monkeypatch):
    problem = generated(1, equiplets=30, steps=40, redundancy=4, region=24, timed=True)
    best = solve(problem)
    monkeypatch.setattr(solver, "_UNTIMED_WORK", 8_000)
    cut = solve(problem)
    assert (best.status, cut.status) == ("optimal", "feasible")
    assert check(problem, cut) == []
    assert cut.bound == cut.objective == best.objective
    assert cut.travel >= best.travel
