"""No policy can lose a panel."""

import json
from pathlib import Path

import pytest

from tests.support.mill import write_scans

POLICY = """from plantwright.extending.policies import Policy
class Own(Policy):
    def choose_stack(self, situation, job=None):
        return {}
    choose_release = choose_line = choose_stack
"""


@pytest.mark.parametrize(
    ("answer", "report"),
    [
        ("1 / 0", "raised ZeroDivisionError: division by zero (own.py, line 4)"),
        ("-1", "answered -1, but could choose from"),
        ("True", "answered True, but could choose from"),
        ("[0]", "answered [0], but could choose from"),
        ("None", "has answered None for 60 s"),
    ],
)
def test_a_failing_policy_is_reported_and_every_panel_is_patched(plantwright, folder, caplog, answer, report):
    Path("own.py").write_text(POLICY.format(answer))
    Path("examples/plant.toml").write_text('kind = "mill"\nscheduling.max_wait_s = 60')
    scans, _ = write_scans(folder, 5)
    status, out, _ = plantwright("simulate", "examples/plant.toml", "--scans", scans, "--policy", "own:Own", "--json")
    summary = json.loads(out)
    assert (status, summary["good"] + summary["rejected"], summary["restarts"]) == (0, 5, 0)
    for choice in "choose_stack", "choose_release", "choose_line":
        assert f"policy own:Own: {choice} {report}" in caplog.text
