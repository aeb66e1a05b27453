import os

import pytest

from plantwright.deployment import health
from plantwright.failure import RunFailed


def test_a_report_counts_only_while_it_is_fresh_and_whole(tmp_path):
    path, agents = tmp_path / "health.json", {"planner": {"connected": True, "actions": 3}}
    with pytest.raises(RunFailed, match="no process reports"):
        health.read(path)
    health.write(path, agents)
    assert health.read(path) == agents
    os.utime(path, (0, path.stat().st_mtime - 60))
    with pytest.raises(RunFailed, match="has not reported"):
        health.read(path)
    path.write_text("[1]")
    with pytest.raises(RunFailed, match="not written by"):
        health.read(path)
