"""Checks a cycle against its problem with Pinocchio's kinematics and dynamics. It shares no code with the search."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from optimizers.compiled import Floats
from optimizers.result import NO_PLAN
from optimizers.weld.arm import Arm
from optimizers.weld.models import Move, Problem, Result, Stud

POSITION_M, ANGLE_RAD, JOINT_RAD, CLEARANCE_M = 1e-3, math.radians(1), 1e-3, 2e-3
OVER_LIMIT, TORQUE_ERROR = 1.01, 0.05
LOOK_EVERY_RAD = 0.02


def check(problem: Problem, result: Result) -> list[str]:
    """Every rule that the plan breaks, a sentence each. It does not judge whether a better plan exists."""
    if not result.has_plan:
        return [NO_PLAN]
    arm = Arm.in_cell(problem.urdf_xml, problem)
    if faults := list(_form_faults(problem, result)):
        return faults
    studs = {stud.name: stud for stud in problem.studs}
    weights, cost, seconds = problem.weights, 0.0, problem.weld_s * len(studs)
    for stop in result.stops:
        faults += _stop_faults(arm, studs[stop.stud], np.array(stop.q))
        cost += problem.weld_s * weights.effort * (arm.gravity_torque(stop.q) ** 2).sum()
    ends = itertools.pairwise([problem.home, *(stop.q for stop in result.stops), problem.home])
    for number, (move, both) in enumerate(zip(result.moves, ends, strict=True), 1):
        faults += (f"move {number} {fault}" for fault in _move_faults(problem, arm, move, np.array(both)))
        seconds += move.duration_s
        cost += weights.effort * move.h * np.square(move.u).sum()
        cost += weights.speed * np.square(np.diff(move.q, axis=0)).sum() / move.h
    cost += weights.time * seconds
    for name, found, given in (("objective", cost, result.objective), ("cycle_s", seconds, result.cycle_s)):
        if given is None or not math.isclose(found, given, rel_tol=1e-6):
            faults.append(f"{name} is {found:.6g}, reported as {given}")
    return faults


def _form_faults(problem: Problem, result: Result) -> Iterator[str]:
    welded, wanted = Counter(stop.stud for stop in result.stops), Counter(stud.name for stud in problem.studs)
    for name in wanted | welded:
        if welded[name] != wanted[name]:
            yield f"stud {name!r} is welded {welded[name]} times, not {wanted[name]}"
    if len(result.moves) != len(result.stops) + 1:
        yield f"{len(result.stops)} stops need {len(result.stops) + 1} moves, not {len(result.moves)}"
    for number, move in enumerate(result.moves, 1):
        if not len(move.u) == len(move.q) - 1 >= 10:
            yield f"move {number} needs N + 1 poses and N torques, with N at least 10"
    vectors = [stop.q for stop in result.stops] + [vector for move in result.moves for vector in move.q + move.u]
    if any(len(vector) != len(problem.home) for vector in vectors):
        yield f"a pose or torque does not have {len(problem.home)} values"


def _stop_faults(arm: Arm, stud: Stud, q: Floats) -> Iterator[str]:
    origin, axis = arm.tool_pose(q)
    if (miss := math.dist(origin, stud.position)) > POSITION_M:
        yield f"the tool misses stud {stud.name!r} by {miss:.4f} m"
    if axis @ stud.direction < math.cos(ANGLE_RAD) * math.hypot(*stud.direction):
        yield f"the tool is askew at stud {stud.name!r}"
    if (abs(arm.gravity_torque(q)) > OVER_LIMIT * arm.torque_limit).any():
        yield f"the arm cannot hold itself at stud {stud.name!r}"


def _move_faults(problem: Problem, arm: Arm, move: Move, ends: Floats) -> Iterator[str]:
    h, q, u, last = move.h, np.array(move.q), np.array(move.u), len(move.u)
    if abs(q[[0, -1]] - ends).max() > JOINT_RAD:
        yield "does not join its stops"
    errors = []
    for k, pose in enumerate(q):
        before, after = q[abs(k - 1)], q[last - abs(last - k - 1)]  # mirrored at the ends, where the arm rests
        needed = arm.torque(pose, (after - before) / (2 * h), (after - 2 * pose + before) / h**2)
        errors.append(abs(needed - u[max(k - 1, 0) : k + 1].mean(axis=0)))
    for fault, broken in (
        ("leaves the range", (q < arm.lower - JOINT_RAD) | (q > arm.upper + JOINT_RAD)),
        ("exceeds the speed limit", abs(np.diff(q, axis=0)) > OVER_LIMIT * h * arm.speed_limit),
        ("exceeds the torque limit", abs(u) > OVER_LIMIT * arm.torque_limit),
        ("has torques that do not produce the motion", np.array(errors) > TORQUE_ERROR * arm.torque_limit),
    ):
        yield from (f"{fault} of {name}" for name in itertools.compress(arm.joint_names, np.ravel(broken.any(axis=0))))
    closest = min(
        arm.gaps(pose, problem).min(initial=math.inf)
        for a, b in itertools.pairwise(q)
        for pose in np.linspace(a, b, 2 + min(int(abs(b - a).max() / LOOK_EVERY_RAD), 500))
    )
    if closest < problem.clearance - CLEARANCE_M:
        yield f"comes within {closest:.3f} m of an obstacle"
