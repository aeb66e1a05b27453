import math
import random

import pytest

from optimizers.dispatch import FirstCome, Job, Line, Lookahead, Situation, Slot, Transit
from tests.support.toy_mill import TRANSIT, ToyMill

HOUR_S = 3600


def supply(count, seed=1, rejected_share=0.03):
    """Side times like the sample mill's: longer panels have more defects on both sides."""
    rng, jobs = random.Random(seed), []
    for serial in range(1, count + 1):
        size = rng.choice([2, 3, 4, 5, 6])
        top_s, bottom_s = (3 + rng.gammavariate(size, 4.8) for _ in range(2))
        jobs.append(Job(serial, 0.0, rng.random() >= rejected_share, min(top_s, 70), min(bottom_s, 70)))
    return jobs


def lookahead(max_wait_s=1800):
    return Lookahead(TRANSIT, max_wait_s)


def job(serial, top_s=20.0, bottom_s=20.0, since_s=0.0, needs_line=True):
    return Job(serial, since_s, needs_line, top_s, bottom_s)


def line(name="line1", infeed=None, top=None, bottom=None, due_s=math.inf):
    return Line(name, infeed, top, None, bottom, due_s)


def situation(stacks, *lines, now_s=0.0, busy=None, feeder=None):
    return Situation(now_s, tuple(map(tuple, stacks)), 10, busy, feeder, lines or (line(),))


@pytest.mark.parametrize("seed", [1, 2])
def test_robots_stay_busy_and_make_more_than_under_first_come(seed):
    ours, baseline = (ToyMill(policy, supply(2000, seed)).run(3 * HOUR_S) for policy in (lookahead(), FirstCome()))
    assert ours.busy_share > 0.97
    assert ours.good > 1.08 * baseline.good
    assert ours.longest_wait_s <= 1800 < baseline.longest_wait_s


@pytest.mark.parametrize("error", ["noise", "slow", "fast", "one slow line"])
def test_the_gain_survives_robots_that_are_a_tenth_off(error):
    def made(policy):
        rng = random.Random(1)
        pace = {
            "noise": lambda *_: rng.uniform(0.9, 1.1),
            "slow": lambda *_: 1.1,
            "fast": lambda *_: 0.9,
            "one slow line": lambda name, *_: 1.1 if name == "line2" else 1.0,
        }[error]
        return ToyMill(policy, supply(1500), pace=pace).run(2 * HOUR_S).good

    assert made(lookahead()) > 1.07 * made(FirstCome())


@pytest.mark.parametrize("pace", [1.0, 1.1])
@pytest.mark.parametrize("max_wait_s", [15, 60, 200, 900])
def test_no_panel_waits_longer_than_the_bound(max_wait_s, pace):
    mill = ToyMill(lookahead(max_wait_s), supply(500), pace=lambda *_: pace).run()
    assert len(mill.left) == 500
    assert mill.longest_wait_s <= max_wait_s
    assert mill.busy_share * pace > 0.8


def test_a_bound_that_cannot_be_kept_does_not_stop_the_mill():
    assert len(ToyMill(lookahead(0.001), supply(50)).run().left) == 50


@pytest.mark.parametrize(
    "layout", [{"stacks": 1}, {"height": 1}, {"stacks": 1, "height": 1}, {"lines": 1}, {"lines": 8}, {"stacks": 100}]
)
@pytest.mark.parametrize("rejected_share", [0.03, 0.5, 1.0])
def test_any_layout_runs_empty_about_as_soon_as_under_first_come_or_sooner(layout, rejected_share):
    jobs = supply(150, rejected_share=rejected_share)
    ours, baseline = (ToyMill(policy, jobs, **layout).run() for policy in (lookahead(), FirstCome()))
    assert sorted(ours.left) == [job.serial for job in jobs]
    assert ours.now <= 1.03 * baseline.now


def test_thirty_lines_gain_too():
    transit = Transit(feeder_s=0.3, infeed_s=0, turner_s=4, outfeed_s=0.2, hand_over_s=0)
    ours, baseline = (
        ToyMill(policy, supply(1500), lines=30, stacks=60, scanner_s=0.5, transit=transit).run(600)
        for policy in (Lookahead(transit, 1800), FirstCome())
    )
    assert ours.robot_s > 1.07 * baseline.robot_s


def test_lines_come_and_go_and_the_policy_forgets_everything():
    mill, rng = ToyMill(lookahead(), supply(300)), random.Random(1)
    for until_s in range(37, 2000, 37):
        mill.run(until_s)
        mill.out_of_service = set(rng.sample(sorted(mill.lines), rng.randint(0, 3)))
        mill.policy = lookahead()
    mill.out_of_service = set()
    assert sorted(mill.run().left) == list(range(1, 301))


@pytest.mark.parametrize("station", [1, 2, 3])
def test_a_silent_jam_costs_only_its_own_line(station):
    def pace(name, at, now):
        return math.inf if (name, at) == ("line2", station) and now > 100 else 1.0

    mill = ToyMill(lookahead(600), supply(1000), pace=pace).run(2 * HOUR_S)
    assert mill.robot_s > 0.96 * 4 * mill.now
    assert mill.longest_wait_s <= 600


def test_the_top_that_fits_the_line_goes_first():
    about_to_starve = line(top=Slot(job(9, bottom_s=14), 5.0))
    stacks = [[job(1, top_s=45)], [job(2, top_s=9, bottom_s=50)]]
    assert lookahead().choose_release(situation(stacks, about_to_starve)) == 1


def test_a_panel_that_is_due_goes_first_however_badly_it_fits():
    about_to_starve = line(top=Slot(job(9, bottom_s=14), 5.0))
    stacks = [[job(1, top_s=45, since_s=-1795)], [job(2, top_s=9, bottom_s=50)]]
    assert lookahead().choose_release(situation(stacks, about_to_starve)) == 0
    assert lookahead().choose_release(situation(stacks, about_to_starve, busy=0)) is None


def test_nothing_is_put_on_a_panel_that_is_due():
    full = line(infeed=Slot(job(8), 0.0), top=Slot(job(9), 10.0))
    assert lookahead().choose_stack(situation([[job(1, since_s=-1780)]], full), job(2)) is None
    assert lookahead().choose_stack(situation([[job(1, since_s=-1780)], []], full), job(2)) == 1


def test_a_rejected_panel_needs_no_line():
    stacks = [[job(1)], [job(2, needs_line=False)]]
    assert lookahead().choose_release(situation(stacks)._replace(lines=())) == 1


def test_an_overdue_line_gets_panels_only_if_there_is_no_other():
    stuck, full = line("stuck", bottom=Slot(job(8), 0.0), due_s=0.0), line("full", infeed=Slot(job(9), 0.0))
    assert lookahead().choose_line(situation([], stuck, full, now_s=2.0), job(1)) == "stuck"
    assert lookahead().choose_line(situation([], stuck, full, now_s=60.0), job(1)) is None
    assert lookahead().choose_line(situation([], stuck, now_s=60.0), job(1)) == "stuck"


def test_a_line_that_does_not_take_its_panel_is_left_alone_for_longer_each_time():
    policy, lines = lookahead(), (line("deaf"), line("other", top=Slot(job(99), 1000.0)))

    def ask(serial, now_s):
        return policy.choose_line(situation([], *lines, now_s=now_s), job(serial))

    assert [ask(1, 0), ask(1, 3), ask(2, 7)] == ["deaf", "other", "other"]
    assert [ask(3, 9), ask(3, 12), ask(4, 21), ask(5, 23)] == ["deaf", "other", "other", "deaf"]


def test_an_infeed_counts_as_full_before_it_says_so():
    policy = lookahead()
    assert policy.choose_line(situation([[job(2)]]), job(1)) == "line1"
    assert policy.choose_release(situation([[job(2)]])) is None
    assert policy.choose_release(situation([[job(2)]], line(top=Slot(job(1), 20.0)))) == 0
