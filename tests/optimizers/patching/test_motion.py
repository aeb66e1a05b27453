import random

import numpy as np
import pytest
import ruckig

from optimizers.patching import Axis, Defect, Panel, Problem, Profile, Robot, check, solve, trajectory


@pytest.mark.parametrize(("x_mm", "seconds"), [(0, 0), (26, 0.44332), (100, 0.69459), (300, 1.01185), (1000, 1.70944)])
def test_known_move_times(x_mm: float, seconds: float) -> None:
    assert Robot().move_seconds((x_mm, 0), (0, 0)) == pytest.approx(seconds, abs=1e-5)


def test_the_slower_axis_decides() -> None:
    robot = Robot()
    assert robot.move_seconds((0, 0), (400, 400)) == robot.move_seconds((0, 0), (0, 400))
    assert robot.move_seconds((0, 0), (0, 400)) > robot.move_seconds((0, 0), (400, 0))


@pytest.mark.parametrize("limits", [(1, 2, 15), (0.5, 2, 15), (3, 10, 15)])
@pytest.mark.parametrize("distance_mm", [0.5, 26, -200, 500, 5000])
@pytest.mark.parametrize("profile", Profile)
def test_a_move_is_smooth_within_its_limits_and_ends_at_rest(
    limits: tuple[float, ...], distance_mm: float, profile: Profile
) -> None:
    axis = Axis(speed_m_s=limits[0], acceleration_m_s2=limits[1], jerk_m_s3=limits[2])
    move = trajectory(Robot(x=axis, profile=profile), (300, 40), (300 + distance_mm, 40))
    step_s = move.seconds / 2000
    setpoints = move.sample(step_s)
    position = np.array([point.position_mm[0] for point in setpoints]) / 1000
    speed = np.array([point.speed_m_s[0] for point in setpoints])
    acceleration = np.array([point.acceleration_m_s2[0] for point in setpoints])

    assert setpoints[0][1:] == ((300, 40), (0, 0), (0, 0))
    assert (position[-1] * 1000, speed[-1], acceleration[-1]) == pytest.approx((300 + distance_mm, 0, 0))
    assert np.gradient(position, step_s) == pytest.approx(speed, abs=1e-4)
    assert np.gradient(speed, step_s) == pytest.approx(
        acceleration, abs=2e-3 if profile is Profile.SINE_SQUARE else axis.jerk_m_s3 * step_s
    )
    assert abs(speed).max() <= axis.speed_m_s + 1e-9
    assert abs(acceleration).max() <= axis.acceleration_m_s2 + 1e-9
    assert abs(np.diff(acceleration)).max() / step_s == pytest.approx(axis.jerk_m_s3, rel=1e-3)


def test_the_quicker_axis_waits_at_its_goal() -> None:
    move = trajectory(Robot(), (0, 100), (2000, 90))
    halfway = move.at(move.seconds / 2)
    assert halfway.position_mm == pytest.approx((1000, 90))
    assert halfway.speed_m_s == pytest.approx((1, 0))


def test_sampling_needs_a_positive_step() -> None:
    with pytest.raises(ValueError, match="step_s"):
        trajectory(Robot(), (0, 0), (1, 1)).sample(0)


@pytest.mark.parametrize("seed", range(100))
def test_the_jerk_limited_move_is_ruckigs(seed: int) -> None:
    rng = random.Random(seed)
    speed, acceleration, jerk, distance_m = (
        10 ** rng.uniform(*powers) for powers in ((-1, 0.5), (-0.5, 1), (0.5, 2.5), (-3.5, 0.7))
    )
    distance_m *= rng.choice((-1, 1))
    wanted, theirs = ruckig.InputParameter(1), ruckig.Trajectory(1)
    wanted.current_position, wanted.target_position = [0], [distance_m]
    wanted.max_velocity, wanted.max_acceleration, wanted.max_jerk = [speed], [acceleration], [jerk]
    assert ruckig.Ruckig(1).calculate(wanted, theirs) == ruckig.Result.Working

    axis = Axis(speed_m_s=speed, acceleration_m_s2=acceleration, jerk_m_s3=jerk)
    ours = trajectory(Robot(y=axis, profile=Profile.JERK_LIMITED), (0, 0), (0, distance_m * 1000))
    assert ours.seconds == pytest.approx(theirs.duration, rel=1e-7)
    assert ours.seconds < Robot(y=axis).move_seconds(ours.start_mm, ours.end_mm)
    for point in ours.sample(ours.seconds / 40):
        state = [point.position_mm[1] / 1000, point.speed_m_s[1], point.acceleration_m_s2[1]]
        assert state == pytest.approx(np.ravel(theirs.at_time(point.at_s)), abs=1e-6)


def test_plans_and_their_check_follow_the_profile() -> None:
    corners = ((50, 50), (85, 50), (200, 120), (1500, 400))
    knots = tuple(Defect(kind="knot", outline=((x, y), (x + 5, y), (x, y + 5))) for x, y in corners)
    smooth = Problem(panel=Panel(id="P1", length_mm=2000, width_mm=500, top=knots))
    quick = smooth.model_copy(update={"robot": smooth.robot.model_copy(update={"profile": Profile.JERK_LIMITED})})
    assert solve(quick).top.seconds < solve(smooth).top.seconds
    assert check(quick, solve(quick)) == []
    assert "the work takes" in check(smooth, solve(quick))[0]
