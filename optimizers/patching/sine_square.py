"""The rest-to-rest motion of one axis whose acceleration rises and falls as sin²."""

import math
from typing import NamedTuple


class AxisState(NamedTuple):
    position_m: float
    speed_m_s: float
    acceleration_m_s2: float


class _Phases(NamedTuple):
    """Speeding up takes `ramp_s + plateau_s`, half of the ramp on either side of the plateau. Braking mirrors it."""

    peak_m_s2: float
    ramp_s: float
    plateau_s: float
    cruise_s: float


class SineSquare:
    """The quickest sine-square moves within one axis's limits."""

    def __init__(self, speed_m_s: float, acceleration_m_s2: float, jerk_m_s3: float) -> None:
        self._speed = speed_m_s
        self._jerk = jerk_m_s3
        # With a higher peak, the ramps alone would carry the axis past its speed limit.
        self._peak = min(acceleration_m_s2, math.sqrt(2 * speed_m_s * jerk_m_s3 / math.pi))
        self._ramp_s = math.pi * self._peak / jerk_m_s3
        self._plateau_s = max(0.0, speed_m_s / self._peak - self._ramp_s / 2)
        self._reaches_peak_m = self._peak * self._ramp_s**2 / 2
        self._reaches_speed_m = speed_m_s * (self._ramp_s + self._plateau_s)

    def seconds(self, distance_m: float) -> float:
        _, ramp_s, plateau_s, cruise_s = self._phases(distance_m)
        return 2 * (ramp_s + plateau_s) + cruise_s

    def state(self, distance_m: float, at_s: float) -> AxisState:
        """Where a move from 0 to `distance_m` stands at a time; at rest before and after."""
        total_s = self.seconds(distance_m)
        if at_s <= 0:
            return AxisState(0.0, 0.0, 0.0)
        if at_s >= total_s:
            return AxisState(distance_m, 0.0, 0.0)
        phases = _Phases(*self._phases(distance_m))
        if at_s <= total_s / 2:
            return _first_half(phases, at_s)
        mirrored = _first_half(phases, total_s - at_s)
        return AxisState(distance_m - mirrored.position_m, mirrored.speed_m_s, -mirrored.acceleration_m_s2)

    def _phases(self, distance_m: float) -> tuple[float, float, float, float]:
        # A plain tuple: this runs for every pair of patches and every simulated move.
        if distance_m >= self._reaches_speed_m:
            return self._peak, self._ramp_s, self._plateau_s, (distance_m - self._reaches_speed_m) / self._speed
        if distance_m >= self._reaches_peak_m:
            # distance = peak · (ramp/2 + plateau) · (ramp + plateau), solved for the plateau
            plateau_s = math.sqrt(self._ramp_s**2 / 16 + distance_m / self._peak) - 0.75 * self._ramp_s
            return self._peak, self._ramp_s, plateau_s, 0.0
        ramp_s = math.cbrt(2 * math.pi * distance_m / self._jerk)
        return self._jerk * ramp_s / math.pi, ramp_s, 0.0, 0.0


def _first_half(phases: _Phases, at_s: float) -> AxisState:
    peak, ramp_s, plateau_s, _ = phases
    rising_s = ramp_s + plateau_s
    top_speed = peak * (ramp_s / 2 + plateau_s)
    if at_s <= rising_s / 2:
        return _pulling_away(phases, at_s)
    # The acceleration pulse is symmetric in time, so its second half follows from its first.
    lag = _pulling_away(phases, rising_s - at_s) if at_s < rising_s else AxisState(0.0, 0.0, 0.0)
    return AxisState(
        top_speed * (at_s - rising_s / 2) + lag.position_m, top_speed - lag.speed_m_s, lag.acceleration_m_s2
    )


def _pulling_away(phases: _Phases, at_s: float) -> AxisState:
    """The ramp up and the plateau, integrated in closed form."""
    peak, ramp_s, _, _ = phases
    omega = math.pi / ramp_s
    ramped_s = min(at_s, ramp_s / 2)
    held_s = at_s - ramped_s
    sine = math.sin(omega * ramped_s)
    speed = peak * (ramped_s / 2 - math.sin(2 * omega * ramped_s) / (4 * omega))
    position = peak * (ramped_s**2 - (sine / omega) ** 2) / 4
    return AxisState(position + speed * held_s + peak * held_s**2 / 2, speed + peak * held_s, peak * sine**2)
