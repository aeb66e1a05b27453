import pytest

from optimizers.fleet import Problem, Result, check

PROBLEM = {
    "stations": ["Store", "Mill"],
    "travel_s": [[0, 2], [3, 0]],
    "robots": [{"name": "R", "start": "Store"}],
    "jobs": [{"name": name, "start": "Store", "operations": [{"station": "Mill", "seconds": 6}]} for name in "AB"],
}
FIRST = {"job": "A", "index": 0, "robot": "R", "pickup": 0, "start": 2, "end": 8}
SECOND = {"job": "B", "index": 0, "robot": "R", "pickup": 5, "start": 8, "end": 14}
RESULT = {"status": "feasible", "objective": 14, "bound": 12}
SIDE_TASK = {"mode": "side_task", "robots": [{"name": "R", "start": "Store", "side_task_s": 5}]}


@pytest.mark.parametrize(
    ("problem", "second", "result", "fault"),
    [
        ({}, {}, {}, None),
        ({}, {"job": "A"}, {}, "the schedule does not hold each operation exactly once"),
        ({}, {"pickup": 4}, {}, "R cannot be at Store by 4"),
        ({}, {"pickup": 7}, {}, "B, operation 0 starts too early"),
        ({}, {"robot": "Q"}, {}, "B, operation 0 needs a robot"),
        ({}, {"start": 9}, {}, "B, operation 0 does not last 6 s"),
        ({}, {"start": 7, "end": 13}, {"objective": 13}, "Mill does two things at once"),
        ({}, {}, {"objective": 13}, "the makespan is 14, not 13.0"),
        ({}, {}, {"bound": 15}, "the bound 15 is above the makespan"),
        ({}, {}, {"status": "optimal"}, "called optimal, but the bound is not the makespan"),
        ({}, {}, {"status": "infeasible"}, "there is no plan to check"),
        ({"station_free_s": {"Mill": 3}}, {}, {}, "Mill is used before it is free"),
        ({"robots": [{"name": "R", "free_s": 1}]}, {}, {}, "R cannot be at Store by 0"),
        ({"jobs": [job | {"ready_s": 1} for job in PROBLEM["jobs"]]}, {}, {}, "A, operation 0 is picked up too early"),
        ({"mode": "operate"}, {}, {}, "R cannot be at Store by 5"),
        (SIDE_TASK, {}, {}, "the makespan is 15, not 14.0"),
    ],
)
def test_each_broken_rule_is_named(problem, second, result, fault):
    faults = check(Problem(**PROBLEM | problem), Result(**RESULT | result, operations=[FIRST, SECOND | second]))
    assert faults == ([fault] if fault else [])
