import pytest
from pydantic import ValidationError

from reactive.settings import Control


def test_the_watchdog_spans_two_heartbeats():
    assert Control(heartbeat_s=2, watchdog_s=4).watchdog_s == 4
    with pytest.raises(ValidationError, match="at least twice"):
        Control(heartbeat_s=2, watchdog_s=3.9)
