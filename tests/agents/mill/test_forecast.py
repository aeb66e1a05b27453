import pytest

from agents.mill.forecast import Pace


def paced(gaps_s):
    pace, now = Pace(3.0), 0.0
    pace.note(1, now)
    for gap_s in gaps_s:
        now += gap_s
        pace.note(1, now)
    return pace, now


def test_it_goes_from_the_first_guess_to_what_it_has_seen():
    assert Pace(3.0).seconds_per_patch(100, 0, 0) == 3.0
    assert paced([6] * 600)[0].seconds_per_patch(100, 0, 0) == pytest.approx(6, rel=0.02)
    assert paced([6] * 600 + [2] * 600)[0].seconds_per_patch(100, 0, 0) == pytest.approx(2, rel=0.12)


def test_a_stoppage_hardly_changes_the_pace_and_an_interruption_not_at_all():
    pace, now = paced([3] * 600 + [7200])
    before = pace.seconds_per_patch(100, 0, 0)
    assert before == pytest.approx(3, rel=0.11)
    pace.interrupt()
    pace.note(1, now + 50)
    assert pace.seconds_per_patch(100, 0, 0) == before


def test_the_routine_in_hand_counts_for_its_share_of_the_magazine():
    assert Pace(3.0).seconds_per_patch(100, 50, 100) == 2.5
    assert Pace(3.0).seconds_per_patch(45, 50, 100) == 2.0
