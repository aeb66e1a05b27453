import pytest
from pydantic import ValidationError

from optimizers.stop import Stop


def test_a_deadline_passes_only_once_its_time_is_up() -> None:
    assert Stop(seconds=0).deadline().passed
    assert not Stop(seconds=1e6).deadline().passed
    assert not Stop().deadline().passed


@pytest.mark.parametrize("seconds", [-1, float("nan"), float("inf")])
def test_a_senseless_limit_is_refused(seconds: float) -> None:
    with pytest.raises(ValidationError):
        Stop(seconds=seconds)
