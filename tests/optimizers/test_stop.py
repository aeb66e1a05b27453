import pytest
from pydantic import ValidationError

from optimizers.stop import Budget, Deadline, Exhausted, Stop


def test_a_deadline_passes_only_once_its_time_is_up() -> None:
    assert Deadline(0).passed
    assert not Deadline(1e6).passed
    assert not Deadline().passed


def test_work_counts_only_without_a_time_limit_and_a_share_spends_from_the_whole() -> None:
    whole = Budget(Deadline(), 10)
    half = whole.share(0.5)
    half.claim(4)
    assert (half.left, whole.left) == (1, 6)
    with pytest.raises(Exhausted):
        half.claim(2)
    Budget(Deadline(1e6), 10).claim(11)
    with pytest.raises(Exhausted):
        Budget(Deadline(0), 10).claim(1)


@pytest.mark.parametrize("seconds", [-1, float("nan"), float("inf")])
def test_a_senseless_limit_is_refused(seconds: float) -> None:
    with pytest.raises(ValidationError):
        Stop(seconds=seconds)
