import itertools

from reactive.plant_time import Gap, Stretch, TimeMap

# An older release ran for 50 s. Then a run at speed 10, a night off, a run in which the clock is set back and forward.
TIMES = TimeMap(
    [Stretch(50, 1000, 10), Stretch(150, 5000, 1), Stretch(250, 5040, 1, False), Stretch(350, 9000, 1, False)]
)


def test_a_record_at_the_very_end_of_a_run_belongs_to_that_run():
    assert [TIMES.moment_of(at) for at in (0, 50, 60, 150, 151)] == [None, None, 1001, 1010, 5001]
    assert TimeMap([Stretch(0, 1000, 1)]).time_of(0).isoformat() == "1970-01-01T00:16:40+00:00"


def test_adjoining_spans_lose_and_double_no_plant_time_when_the_clock_steps():
    edges = [0, 1005, 5050, 5070, 5120, 9010, 10_000]
    parts = sorted(part[:2] for span in itertools.pairwise(edges) for part in TIMES.parts(*span, now_at=400))
    assert (parts[0][0], parts[-1][1]) == (50, 400)
    assert all(earlier[1] == later[0] for earlier, later in itertools.pairwise(parts))


def test_time_off_is_told_from_a_step():
    assert TIMES.gaps(end_at=300) == [Gap(150, 1010, 5000, True), Gap(250, 5100, 5040, False)]


def test_time_off_ages_records_and_a_step_does_not():
    ages_s = 30, 200, 1000, 4245, 4250, 4251
    assert [TIMES.older_than(age_s, now_at=400) for age_s in ages_s] == [370, 200, 150, 100, 50, 0]


def test_a_moment_beyond_every_calendar_has_no_time():
    assert TimeMap([Stretch(0, 1000, 1)]).time_of(1e12) is None
