import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents.grid.messages import Reserve
from agents.grid.records import Slot
from agents.grid.schedule import Schedule, overlap
from agents.platform.acl import Refused


def request(serial, start, end, due=100, may_displace=False):
    slot = Slot(serial=serial, start=start, end=end, due=due)
    return Reserve(booking=f"b{serial}", slots=(slot,), holders={serial: f"p{serial}"}, may_displace=may_displace)


def test_a_reservation_holds_its_slot_until_it_lapses():
    schedule = Schedule()
    schedule.reserve(request(1, 10, 20), lapses_at=5)
    with pytest.raises(Refused):
        schedule.reserve(request(2, 15, 25, due=1, may_displace=True), lapses_at=5)
    schedule.drop_past(6)
    schedule.reserve(request(2, 15, 25), lapses_at=11)
    with pytest.raises(Refused, match="lapsed"):
        schedule.confirm("b1")


def test_only_a_later_deadline_is_displaced():
    schedule = Schedule()
    schedule.reserve(request(1, 10, 20, due=100), 5)
    schedule.confirm("b1")
    with pytest.raises(Refused):
        schedule.reserve(request(2, 10, 20, due=100, may_displace=True), 5)
    schedule.reserve(request(2, 10, 20, due=99, may_displace=True), 5)
    assert schedule.confirm("b2") == {1: "p1"}


@given(st.lists(st.tuples(st.integers(1, 5), st.integers(0, 30), st.integers(1, 9), st.booleans(), st.booleans())))
def test_no_two_products_ever_hold_one_slot(attempts):
    schedule = Schedule()
    for serial, start, seconds, may_displace, confirms in attempts:
        try:
            schedule.reserve(request(serial, start, start + seconds, 10 * serial, may_displace), 1)
        except Refused:
            continue
        if confirms:
            schedule.confirm(f"b{serial}")
        assert not any(overlap(*pair) for pair in itertools.combinations(schedule.booked, 2))
        assert not any(overlap(*pair) for pair in itertools.combinations(schedule.reserved(), 2))
