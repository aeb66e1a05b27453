"""Compiled kinematics and clearance. The kernels share one file so that numba's cache notices every change."""

from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, bare_kernel, kernel

GRAVITY = 9.81
DIP_M = 0.0005  # how far the clearance may dip between two poses that were tested
SPANS, PAIRS, SAMPLES = 3, 2, 4  # `tangents` watches, in each span of a step, the nearest pairs at some samples
TANGENTS = SPANS * PAIRS


class Shape(NamedTuple):
    """An arm in its cell. Body 0 is the floor and joint j moves body j + 1."""

    placements: Floats  # of each joint in the body before it, 3 x 4
    axes: Floats
    slides: Ints  # 1 for a prismatic joint
    masses: Floats
    bodies: Ints  # the body of each point: the tool, a metre along its z axis, the centres of mass, the capsules' ends
    points: Floats
    radii: Floats
    levers: Floats  # the most that each capsule moves for a unit of each joint
    boxes: Floats
    clearance: float


@bare_kernel
def _place(shape: Shape, q: Floats, frames: Floats, points: Floats) -> None:
    """Forward kinematics. Column 4 of a body's frame receives its joint's axis."""
    for j in range(len(q)):
        x, y, z = shape.axes[j, 0], shape.axes[j, 1], shape.axes[j, 2]
        cos, sin = (1.0, 0.0) if shape.slides[j] else (np.cos(q[j]), np.sin(q[j]))
        local = shape.placements[j]
        for row in range(3):
            a, b, c = frames[j, row, 0], frames[j, row, 1], frames[j, row, 2]
            origin = frames[j, row, 3] + a * local[0, 3] + b * local[1, 3] + c * local[2, 3]
            u = a * local[0, 0] + b * local[1, 0] + c * local[2, 0]
            v = a * local[0, 1] + b * local[1, 1] + c * local[2, 1]
            w = a * local[0, 2] + b * local[1, 2] + c * local[2, 2]
            along = u * x + v * y + w * z
            frames[j + 1, row, 0] = cos * u + sin * (v * z - w * y) + (1 - cos) * along * x
            frames[j + 1, row, 1] = cos * v + sin * (w * x - u * z) + (1 - cos) * along * y
            frames[j + 1, row, 2] = cos * w + sin * (u * y - v * x) + (1 - cos) * along * z
            frames[j + 1, row, 3] = origin + shape.slides[j] * along * q[j]
            frames[j + 1, row, 4] = along
    for point in range(len(points)):
        for row in range(3):
            points[point, row] = frames[shape.bodies[point], row, 3]
            for column in range(3):
                points[point, row] += frames[shape.bodies[point], row, column] * shape.points[point, column]


@bare_kernel
def _rate(shape: Shape, frames: Floats, points: Floats, point: int, joint: int, row: int) -> float:
    """How fast one coordinate of a point changes with a joint."""
    if joint >= shape.bodies[point]:
        return 0.0
    frame = frames[joint + 1]
    if shape.slides[joint]:
        return float(frame[row, 4])
    a, b = (row + 1) % 3, (row + 2) % 3
    return float(frame[a, 4] * (points[point, b] - frame[b, 3]) - frame[b, 4] * (points[point, a] - frame[a, 3]))


@bare_kernel
def _outside(points: Floats, end: int, box: Floats, share: float, row: int) -> float:
    """One coordinate of the way from a box to a point on a capsule's axis."""
    value = points[end, row] + share * (points[end + 1, row] - points[end, row])
    return float(value - min(max(value, box[0, row]), box[1, row]))


@bare_kernel
def _nearest(points: Floats, end: int, box: Floats, beyond: float) -> tuple[float, float]:
    """The distance from an axis to a box, and where along the axis. Above `beyond` it may be an underestimate."""
    squared = 0.0
    for row in range(3):
        a, b = points[end, row], points[end + 1, row]
        squared += max(box[0, row] - max(a, b), min(a, b) - box[1, row], 0.0) ** 2
    if np.sqrt(squared) > beyond:
        return np.sqrt(squared), 0.0
    share, step = 0.5, 0.25
    for _ in range(16):  # the distance is convex along the axis, so its slope can be bisected
        slope = squared = 0.0
        for row in range(3):
            way = _outside(points, end, box, share, row)
            slope += way * (points[end + 1, row] - points[end, row])
            squared += way * way
        share += step if slope < 0 else -step
        step /= 2
    return np.sqrt(squared), share


@kernel
def _workspace(shape: Shape) -> tuple[Floats, Floats, Floats]:
    frames = np.zeros((len(shape.axes) + 1, 3, 5))
    for row in range(3):
        frames[0, row, row] = 1.0
    return np.zeros(len(shape.axes)), frames, np.zeros((len(shape.points), 3))


@kernel
def survey(shape: Shape, poses: Floats, tools: Floats, jacobians: Floats, holding: Floats) -> None:
    """For each pose: the tool's origin and z axis, their derivatives, and the torques that hold the arm."""
    _, frames, points = _workspace(shape)
    joints = len(shape.axes)
    for pose in range(len(poses)):
        _place(shape, poses[pose], frames, points)
        for row in range(3):
            tools[pose, row], tools[pose, row + 3] = points[0, row], points[1, row] - points[0, row]
        for j in range(joints):
            holding[pose, j] = 0.0
            for point in range(joints + 2):
                for row in range(0 if point < 2 else 2, 3):
                    rate = _rate(shape, frames, points, point, j, row)
                    if point == 0:
                        jacobians[pose, row, j] = rate
                    elif point == 1:
                        jacobians[pose, row + 3, j] = rate - jacobians[pose, row, j]
                    else:
                        holding[pose, j] += GRAVITY * shape.masses[point - 2] * rate


@kernel
def room(shape: Shape, start: Floats, end: Floats) -> float:
    """The least gap beyond the clearance met on a straight move; negative as soon as it is not kept.

    Each step is so short that no capsule can reach an obstacle within it.
    """
    q, frames, points = _workspace(shape)
    share, least = 0.0, 10.0
    while True:
        for j in range(len(q)):
            q[j] = start[j] + share * (end[j] - start[j])
        _place(shape, q, frames, points)
        step = 1.0
        for capsule in range(len(shape.radii)):
            sweep, needed = 1e-12, shape.radii[capsule] + shape.clearance
            for j in range(len(q)):
                sweep += shape.levers[capsule, j] * abs(end[j] - start[j])
            for box in range(len(shape.boxes)):
                gap = _nearest(points, len(q) + 2 + 2 * capsule, shape.boxes[box], needed + 0.1)[0] - needed
                if not gap >= 0:
                    return -1.0
                least, step = min(least, gap), min(step, (gap + DIP_M) / sweep)
        if share >= 1 or step >= 1:
            return least
        share = min(share + step, 1.0)


@kernel
def tangents(shape: Shape, poses: Floats, gaps: Floats, slopes: Floats) -> None:
    """Linearises the tightest gaps within each step of a clear path, by the poses at both ends of the step.

    `gaps` comes in filled with the largest gap of interest.
    """
    q, frames, points = _workspace(shape)
    joints = len(q)
    watched = np.zeros(PAIRS)
    for step in range(len(poses) - 1):
        for sample in range(SPANS * SAMPLES):
            first, share = sample // SAMPLES * PAIRS, (sample + 1) / (SPANS * SAMPLES)
            for j in range(joints):
                q[j] = poses[step, j] + share * (poses[step + 1, j] - poses[step, j])
            _place(shape, q, frames, points)
            for pair in range(len(shape.radii) * len(shape.boxes)):
                capsule, box = pair // len(shape.boxes), shape.boxes[pair % len(shape.boxes)]
                end, needed = joints + 2 + 2 * capsule, shape.radii[capsule] + shape.clearance
                slot, name = first, first * 1e6 + pair + 1
                for other in range(first, first + PAIRS):  # the pair's own slot, or else the loosest
                    if watched[other - first] == name:
                        slot = other
                        break
                    if gaps[step, other] > gaps[step, slot]:
                        slot = other
                distance, along = _nearest(points, end, box, gaps[step, slot] + needed)
                if distance - needed >= gaps[step, slot]:
                    continue
                gaps[step, slot], watched[slot - first] = distance - needed, name
                for j in range(joints):
                    slope = 0.0
                    for row in range(3):
                        rate = (1 - along) * _rate(shape, frames, points, end, j, row)
                        rate += along * _rate(shape, frames, points, end + 1, j, row)
                        slope += rate * _outside(points, end, box, along, row) / max(distance, 1e-9)
                    slopes[step, slot, j], slopes[step, slot, joints + j] = (1 - share) * slope, share * slope
