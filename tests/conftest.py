"""Settings for the whole test suite."""

import os

import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run, and no deadline: a first call may compile, and machines get busy.
settings.register_profile(
    "quick", max_examples=50, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("quick")


def pytest_sessionfinish(session: pytest.Session) -> None:
    """In CI a skip means that something was not installed, which must not pass for success."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if not os.environ.get("CI") or reporter is None:
        return
    if skipped := reporter.stats.get("skipped"):
        reporter.write_line(f"\nCI allows no skipped tests, and {len(skipped)} were skipped", red=True)
        if session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
