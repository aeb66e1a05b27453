import pytest

from optimizers.dispatch import FirstCome, Job, Line, Situation, Slot


def job(serial):
    """Odd serials from 101 on go straight out."""
    return Job(serial, waiting_since_s=serial, needs_line=serial < 100 or serial % 2 == 0, top_s=10, bottom_s=10)


def situation(stacks, busy=None, infeeds_free=(True,)):
    taken = Slot(job(99), 0)
    lines = [Line(f"line{n}", None if free else taken, taken, None, None) for n, free in enumerate(infeeds_free, 1)]
    return Situation(0, tuple(tuple(map(job, stack)) for stack in stacks), 2, busy, None, tuple(lines))


@pytest.mark.parametrize(
    ("stacks", "busy", "expected"),
    [([[1], [], []], None, 1), ([[1], []], 1, 0), ([[1, 2], [3, 4]], None, None), ([[1, 2], []], 1, None)],
)
def test_a_panel_goes_onto_the_lowest_stack_that_can_take_it(stacks, busy, expected):
    assert FirstCome().choose_stack(situation(stacks, busy), job(9)) == expected


@pytest.mark.parametrize(
    ("stacks", "busy", "expected"), [([[1, 4], [], [2, 3]], None, 2), ([[2], [1]], 1, 0), ([[], []], None, None)]
)
def test_the_oldest_top_is_released(stacks, busy, expected):
    assert FirstCome().choose_release(situation(stacks, busy)) == expected


@pytest.mark.parametrize("infeeds_free", [(), (False, False)])
def test_without_a_free_line_only_an_oldest_top_that_needs_none_is_released(infeeds_free):
    assert FirstCome().choose_release(situation([[102], [101]], infeeds_free=infeeds_free)) == 1
    assert FirstCome().choose_release(situation([[102], [103]], infeeds_free=infeeds_free)) is None


@pytest.mark.parametrize(("infeeds_free", "expected"), [((False, True, True), "line2"), ((False,), None)])
def test_the_first_free_infeed_gets_the_panel(infeeds_free, expected):
    assert FirstCome().choose_line(situation([], infeeds_free=infeeds_free), job(1)) == expected
