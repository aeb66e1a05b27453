import itertools
import math
import random

import numpy as np
import pytest

from optimizers.gtsp import Problem, Result, check, solve
from optimizers.gtsp.arrays import best_tour
from optimizers.gtsp.bounds import Walks, neighbour_bound
from optimizers.gtsp.exact import prove
from optimizers.gtsp.graph import graph_of
from optimizers.gtsp.race import Race
from optimizers.stop import Deadline, Stop


def random_arrays(seed, count, largest, forbidden=0.0):
    """Whole or fractional, of any scale and sign, with the sets' nodes mixed."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1 + seed % 2, largest + 1, count)
    nodes = sizes.sum()
    values = (rng.random((nodes + 1, nodes)) - rng.choice([0, 0, 0.5, 1])) * rng.choice([1e-6, 1, 6, 100, 1e9])
    values = np.rint(values) if seed % 3 == 0 else values
    costs = np.where(rng.random((nodes, nodes)) < forbidden, math.inf, values[1:])
    return costs, values[0], [part.tolist() for part in np.split(rng.permutation(nodes), sizes.cumsum()[:-1])]


def problem_of(costs, node_costs, sets, method="best"):
    return Problem(
        costs=np.where(np.isinf(costs), None, costs).tolist(),
        node_costs=node_costs.tolist(),
        sets=[[node + 1 for node in nodes] for nodes in sets],
        method=method,
    )


def brute_force(costs, node_costs, sets):
    choices = np.array(list(itertools.product(*sets)))
    orders = [(0, *order) for order in itertools.permutations(range(1, len(sets)))]
    tours = choices[:, orders].reshape(-1, len(sets))
    return (costs[tours, np.roll(tours, -1, axis=1)] + node_costs[tours]).sum(axis=1).min()


def small_cases(count):
    for seed in range(count):
        arrays = random_arrays(seed, 2 + seed % 5, 3, random.Random(seed).choice([0, 0.3, 0.7, 0.85]))
        yield arrays, brute_force(*arrays)


@pytest.mark.parametrize("method", ["best", "exact", "search"])
def test_every_method_agrees_with_brute_force(method):
    statuses = set()
    for arrays, least in small_cases(60):
        problem = problem_of(*arrays, method)
        result = solve(problem)
        statuses.add(result.status)
        if least == math.inf:
            assert result.status == "infeasible" or (method, result.status) == ("search", "unknown")
            assert (result.tour, result.objective) == ((), None)
        else:
            assert result.objective == pytest.approx(least, rel=1e-9, abs=0)
            assert result.status == "optimal" or method == "search"
            assert result.tour[0] in problem.sets[0]
            assert check(problem, result) == []
    assert {"optimal", "infeasible"} <= statuses


def test_the_dynamic_programme_finds_the_optimum_without_the_search():
    for arrays, least in small_cases(300):
        race = Race(graph_of(*arrays), Deadline())
        prove(race)
        assert race.proved
        found = race.cost if race.cost <= race.graph.ceiling else math.inf
        assert found == pytest.approx(least, rel=1e-9, abs=0)


def test_no_bound_is_above_the_optimum():
    for arrays, least in small_cases(200):
        graph = graph_of(*arrays)
        by_walks = Walks(graph).tighten(Race(graph, Deadline()), range(graph.first[1]), 30, Deadline())
        assert max(by_walks, neighbour_bound(graph)) <= least + 1e-9 * abs(least)


def scattered(seed, count, size):
    points = np.random.default_rng(seed).random((count * size, 3))
    costs = np.linalg.norm(points[:, None] - points, axis=2)
    return costs, np.zeros(len(costs)), np.arange(len(costs)).reshape(count, size).tolist()


def test_twenty_tasks_and_home_are_proved_and_the_search_finds_the_same():
    arrays = scattered(1, 21, 2)
    proved = best_tour(*arrays, Deadline(), 0, effort=0.05)
    assert proved.is_optimal
    assert best_tour(*arrays, Deadline(), 0, exact=False, effort=5).cost == pytest.approx(proved.cost)


def test_a_proof_that_runs_out_of_memory_claims_nothing():
    arrays = scattered(2, 14, 3)
    least = best_tour(*arrays, Deadline(), 0).cost
    race = Race(graph_of(*arrays), Deadline())
    prove(race, most_states=10)
    assert not race.proved
    assert 0 < race.bound < least <= race.cost


@pytest.mark.parametrize(("method", "count"), [("exact", 21), ("best", 21), ("best", 60)])
@pytest.mark.parametrize("seconds", [0, 0.05])
def test_a_time_limit_leaves_a_valid_tour(method, count, seconds):
    problem = problem_of(*scattered(3, count, 4), method)
    result = solve(problem, Stop(seconds=seconds))
    assert check(problem, result) == []
    assert result.status == "feasible" or seconds


def test_the_search_finds_a_cheap_tour_hidden_among_many_sets():
    rng = np.random.default_rng(0)
    angles = rng.permutation(60) * math.tau / 60
    points = (np.exp(1j * angles)[:, None] * [1.3, 1, 1.1]).ravel()
    tour = best_tour(np.abs(points[:, None] - points), None, np.arange(180).reshape(60, 3).tolist(), Deadline(), 0)
    assert tour.cost == pytest.approx(120 * math.sin(math.pi / 60))


def test_a_seed_repeats_and_a_start_is_never_made_worse():
    arrays = scattered(4, 40, 4)
    first, again, other = (best_tour(*arrays, Deadline(), seed, effort=0.01) for seed in (1, 1, 2))
    assert first == again != other
    good = best_tour(*arrays, Deadline(), 0, effort=0.5)
    assert best_tour(*arrays, Deadline(), 1, start=good.nodes, effort=0.01).cost <= good.cost < first.cost


def test_one_set_needs_no_edge():
    result = solve(Problem(costs=[[None, None], [None, None]], node_costs=[5, 3], sets=[[1, 2]]))
    assert (result.status, result.tour, result.objective) == ("optimal", (2,), 3)


@pytest.mark.parametrize(
    ("count", "options", "cause"),
    [
        (22, {"exact": True}, "at most 21 sets"),
        (3, {"start": [0, 1, 2]}, "one node of every set"),
        (3, {"effort": math.inf}, "needs a time limit"),
    ],
)
def test_a_wrong_call_is_refused(count, options, cause):
    with pytest.raises(ValueError, match=cause):
        best_tour(*scattered(0, count, 2), Deadline(), 0, **options)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"tour": (1, 4)}, "there is no node 4"),
        ({"tour": (1,)}, "set 2 is visited 0 times"),
        ({"tour": (1, 3)}, "the edge from 1 to 3 is forbidden"),
        ({"objective": 4}, "the tour costs 5.0, not 4"),
        ({"bound": 6}, "the bound of 6 is above the tour's cost of 5.0"),
    ],
)
def test_the_checker_names_what_is_wrong(changes, fault):
    problem = Problem(costs=[[0, 1, None], [3, 0, 0], [1, 0, 0]], node_costs=[0, 1, 0], sets=[[1], [2, 3]])
    result = Result(status="feasible", objective=5, bound=5, tour=(1, 2), solve_seconds=0)
    assert check(problem, result) == []
    assert check(problem, result.model_copy(update=changes)) == [fault]
