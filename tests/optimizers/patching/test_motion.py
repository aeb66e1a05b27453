import numpy as np
import pytest

from optimizers.patching import Axis, Robot, trajectory


@pytest.mark.parametrize(("x_mm", "seconds"), [(0, 0), (26, 0.44332), (100, 0.69459), (300, 1.01185), (1000, 1.70944)])
def test_known_move_times(x_mm: float, seconds: float) -> None:
    assert Robot().move_seconds((x_mm, 0), (0, 0)) == pytest.approx(seconds, abs=1e-5)


def test_the_slower_axis_decides() -> None:
    robot = Robot()
    assert robot.move_seconds((0, 0), (400, 400)) == robot.move_seconds((0, 0), (0, 400))
    assert robot.move_seconds((0, 0), (0, 400)) > robot.move_seconds((0, 0), (400, 0))


@pytest.mark.parametrize("limits", [(1, 2, 15), (0.5, 2, 15), (3, 10, 15)])
@pytest.mark.parametrize("distance_mm", [0.5, 26, -200, 500, 5000])
def test_a_move_is_smooth_within_its_limits_and_ends_at_rest(limits: tuple[float, ...], distance_mm: float) -> None:
    axis = Axis(speed_m_s=limits[0], acceleration_m_s2=limits[1], jerk_m_s3=limits[2])
    move = trajectory(Robot(x=axis), (300, 40), (300 + distance_mm, 40))
    step_s = move.seconds / 2000
    setpoints = move.sample(step_s)
    position = np.array([point.position_mm[0] for point in setpoints]) / 1000
    speed = np.array([point.speed_m_s[0] for point in setpoints])
    acceleration = np.array([point.acceleration_m_s2[0] for point in setpoints])

    assert setpoints[0][1:] == ((300, 40), (0, 0), (0, 0))
    assert (position[-1] * 1000, speed[-1], acceleration[-1]) == pytest.approx((300 + distance_mm, 0, 0))
    assert np.gradient(position, step_s) == pytest.approx(speed, abs=1e-4)
    assert np.gradient(speed, step_s) == pytest.approx(acceleration, abs=2e-3)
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
