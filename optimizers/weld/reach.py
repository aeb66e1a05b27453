"""Inverse kinematics: the configurations in which the arm can weld a stud."""

import itertools
import math

import numpy as np

from optimizers.compiled import Floats
from optimizers.weld.models import Stud
from optimizers.weld.station import Station

SEEDS = (96, 1000)  # the second try is for a stud that the first does not reach
ON_TARGET = 1e-6
SEAM_RAD = 0.7  # this close to half a turn from home, a joint may go either way round
ALIKE_RAD = 0.4
HOLDING_SHARE = 0.98  # of a torque limit: the rest is needed to get moving


class Unreachable(Exception):
    """No configuration was found. The message says what stood in the way."""


def alternatives(station: Station, stud: Stud, most: int, rng: np.random.Generator) -> Floats:
    """Configurations that differ in posture, in the tool's spin or by whole turns of a joint."""
    arm, home, target = station.arm, station.home, _target(stud)
    low = np.where(station.turns, np.maximum(arm.lower, home - math.tau), arm.lower)
    high = np.where(station.turns, np.minimum(arm.upper, home + math.tau), arm.upper)
    for count in SEEDS:
        seeds = np.vstack([home, rng.uniform(low, high, (count, station.joints))])
        poses, arrived = _project(station, seeds, target, 40)
        reaching = _nearest_turn(station, poses[arrived])
        clear = reaching[[station.room(pose) >= 0 for pose in reaching]]
        usable = clear[_can_hold(station, clear)]
        if len(usable):
            return _choose(station, usable, stud, most)
    if len(clear):
        raise Unreachable("holding the arm there takes more than a joint's torque limit")
    if len(reaching):
        raise Unreachable("every configuration found comes too close to an obstacle")
    raise Unreachable("no configuration within the joint ranges puts the tool there")


def settle(station: Station, poses: Floats, studs: list[Stud], neighbours: Floats, holding_s: float) -> Floats:
    """Uses the tool's spin, and any spare joint, to cheapen the way to each pose's neighbours and the holding."""
    targets = np.array([_target(stud) for stud in studs])
    rate = station.standing_rate(poses)
    per_rad = 2 * np.sqrt(rate * station.weights.speed) + rate / station.arm.speed_limit.mean()

    def cost(q: Floats) -> Floats:
        ways = np.sqrt(((q - neighbours) ** 2).sum(axis=-1) + 0.01).sum(axis=0)
        return np.asarray(holding_s * station.standing_rate(q) + per_rad * ways)

    poses, stride = poses.copy(), np.full((len(poses), 1), 0.4)
    for _ in range(20):
        now, jacobians = cost(poses), station.survey(poses).jacobians
        downhill = np.stack([now - cost(poses + nudge) for nudge in 1e-6 * np.eye(station.joints)], axis=1)
        downhill -= _least_squares(jacobians, np.einsum("prj,pj->pr", jacobians, downhill), 1e-9)
        downhill /= np.linalg.norm(downhill, axis=1, keepdims=True) + 1e-18
        tried, better = _project(station, poses + stride * downhill, targets, 5)
        better &= (cost(tried) < now) & _can_hold(station, tried)
        better[better] = [station.room(pose) >= 0.005 for pose in tried[better]]
        poses[better] = tried[better]
        stride *= np.where(better, 1.2, 0.4)[:, None]
    return poses


def has_freedom(station: Station, poses: Floats) -> bool:
    """Whether the arm can move with the tool on a stud, other than by a joint that only spins the tool."""
    return station.joints - int(_idle(station, poses).sum()) > 5


def _idle(station: Station, poses: Floats) -> np.ndarray:
    return np.asarray(abs(station.survey(poses).jacobians).max(axis=(0, 1)) < 1e-7)


def _target(stud: Stud) -> Floats:
    return np.array([*stud.position, *np.divide(stud.direction, math.hypot(*stud.direction))])


def _can_hold(station: Station, poses: Floats) -> np.ndarray:
    return np.asarray((abs(station.survey(poses).holding) <= HOLDING_SHARE * station.arm.torque_limit).all(axis=1))


def _least_squares(jacobians: Floats, errors: Floats, damping: Floats | float) -> Floats:
    transposed = jacobians.transpose(0, 2, 1)
    return (transposed @ np.linalg.solve(jacobians @ transposed + damping * np.eye(6), errors[..., None]))[..., 0]


def _project(station: Station, poses: Floats, targets: Floats, rounds: int) -> tuple[Floats, np.ndarray]:
    """Levenberg-Marquardt steps within the joint ranges. Also says which poses arrived."""
    arm = station.arm
    poses = poses.clip(arm.lower, arm.upper)
    for remaining in range(rounds, -1, -1):
        tools, jacobians, _ = station.survey(poses)
        errors = targets - tools
        squared = (errors**2).sum(axis=1)
        away = squared > ON_TARGET**2
        if not remaining or not away.any():
            break
        moved = poses[away] + _least_squares(jacobians[away], errors[away], 0.1 * squared[away, None, None] + 1e-9)
        turned = moved + math.tau * station.turns * ((moved < arm.lower) * 1.0 - (moved > arm.upper))
        poses[away] = np.where((arm.lower <= turned) & (turned <= arm.upper), turned, moved.clip(arm.lower, arm.upper))
    return poses, ~away


def _nearest_turn(station: Station, poses: Floats) -> Floats:
    """Each joint at the whole turn within its range that is nearest to home."""
    fewest, most = np.ceil((station.arm.lower - poses) / math.tau), np.floor((station.arm.upper - poses) / math.tau)
    turns = np.round((station.home - poses) / math.tau).clip(fewest, most)
    return np.asarray(poses + math.tau * station.turns * turns)


def _other_turns(station: Station, pose: Floats) -> list[tuple[float, ...]]:
    offset = pose - station.home
    other = pose - math.tau * np.sign(offset)
    matters = station.turns & (abs(offset) > math.pi - SEAM_RAD)
    matters &= (station.arm.lower <= other) & (other <= station.arm.upper)
    choices = [(own, turned) if both else (own,) for own, turned, both in zip(pose, other, matters, strict=True)]
    return list(itertools.islice(itertools.product(*choices), 1, 8))


def _choose(station: Station, poses: Floats, stud: Stud, most: int) -> Floats:
    """The settled poses first, since they are the best of their kind; then others, as unlike them as can be."""
    poses = poses[: SEEDS[0]].copy()
    # A joint that only spins the tool about its own axis offers no choice worth having: it stays as at home.
    resting = np.where(_idle(station, poses), station.home, poses)
    allowed = _can_hold(station, resting) & [station.room(pose) >= 0 for pose in resting]
    poses[allowed] = resting[allowed]
    poses = _spread(station, poses[:0], poses, 2 * most)
    settled = settle(station, poses, [stud] * len(poses), station.home[None, None], 4 * station.cell.weld_s)
    settled = _nearest_turn(station, settled)
    chosen = _spread(station, settled[:0], settled, most // 2)
    turned = np.array([other for pose in chosen for other in _other_turns(station, pose)]).reshape(-1, station.joints)
    chosen = _spread(station, chosen, turned, most * 3 // 4)
    return _spread(station, chosen, np.vstack([settled, poses]), most)


def _spread(station: Station, chosen: Floats, candidates: Floats, most: int) -> Floats:
    """Adds the candidates that are farthest from those chosen, with a leaning towards home."""
    if not len(candidates):
        return chosen
    from_home = np.linalg.norm(candidates - station.home, axis=1)
    if not len(chosen):
        chosen = candidates[[from_home.argmin()]]
    while len(chosen) < most:
        apart = np.linalg.norm(candidates[:, None] - chosen, axis=2).min(axis=1)
        if apart.max() < ALIKE_RAD:
            break
        merit = np.where(apart < ALIKE_RAD, 0, np.minimum(apart, 2) / (1 + from_home))
        chosen = np.vstack([chosen, candidates[merit.argmax()]])
    return chosen
