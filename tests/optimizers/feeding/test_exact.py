import math

import pytest

from benchmarks.feeding import impeller_line
from optimizers.feeding import check, solve
from optimizers.feeding.beam import Beam
from optimizers.feeding.cell import cell_of
from optimizers.feeding.estimate import estimate_of
from optimizers.stop import Deadline
from tests.support.feeding_tours import least_cost, small

WINDOWS = ["hard", "soft", "moving"]


@pytest.mark.parametrize("windows", WINDOWS)
def test_the_result_and_every_bound_agree_with_trying_every_tour(windows):
    impossible = late = 0
    for seed in range(60):
        problem = small(seed, windows)
        result, least = solve(problem), least_cost(problem)
        if least == math.inf:
            impossible += 1
            assert result.status == "infeasible", seed
            continue
        late += result.late_s > 0
        assert check(problem, result) == [], seed
        assert (result.status, result.objective) == ("optimal", pytest.approx(least, abs=1e-5)), seed
        cell = cell_of(problem)
        beam = Beam(cell, estimate_of(cell))
        for width in (3, 9):
            sweep = beam.sweep(width, math.inf, Deadline())
            assert min(sweep.floor, sweep.cost) <= least + 1e-6, seed
    assert 5 < (impossible if windows == "hard" else late) < 55


@pytest.mark.parametrize(("capacity", "horizon_s", "travel_s"), [(2, 2700, 452), (3, 28800, 4667)])
def test_the_thesiss_cell_is_proved_optimal(capacity, horizon_s, travel_s):
    problem = impeller_line(capacity, horizon_s)
    result = solve(problem)
    assert (result.status, result.objective, result.bound) == ("optimal", travel_s, travel_s)
    assert result.visits[0].place == result.visits[-1].place == "warehouse"
    assert check(problem, result) == []
