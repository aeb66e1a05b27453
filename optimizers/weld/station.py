"""The arm in its cell, as the search sees it."""

import itertools
from typing import NamedTuple

import numpy as np
import pinocchio

from optimizers.compiled import Floats
from optimizers.weld import geometry
from optimizers.weld.arm import Arm
from optimizers.weld.models import Cell

LEAST_CLEARANCE_M = 0.001  # so that a bare line cannot pass through a box


class Survey(NamedTuple):
    """One row a pose."""

    tools: Floats  # origin and z axis
    jacobians: Floats
    holding: Floats


class Station:
    def __init__(self, arm: Arm, cell: Cell) -> None:
        self.arm, self.cell, self.weights = arm, cell, cell.weights
        self.home = np.array(cell.home, float)
        self.joints = len(self.home)
        self.shape = _shape(arm, cell)
        self.turns = self.shape.slides == 0
        # Home was admitted on sampled distances, which may be a hair too kind.
        for allowance in (0, geometry.DIP_M, LEAST_CLEARANCE_M):
            self.shape = self.shape._replace(clearance=max(cell.clearance, LEAST_CLEARANCE_M) - allowance)
            if self.room(self.home) >= 0:
                break

    def survey(self, poses: Floats) -> Survey:
        count = len(poses)
        found = Survey(np.empty((count, 6)), np.empty((count, 6, self.joints)), np.empty((count, self.joints)))
        geometry.survey(self.shape, np.ascontiguousarray(poses), *found)
        return found

    def standing_rate(self, poses: Floats) -> Floats:
        """What a second at rest costs in each pose."""
        return np.asarray(self.weights.time + self.weights.effort * (self.survey(poses).holding ** 2).sum(axis=1))

    def room(self, pose: Floats) -> float:
        """The gap beyond the clearance, or a negative number."""
        return geometry.room(self.shape, pose, pose)

    def is_clear(self, *path: Floats) -> bool:
        """Whether the straight moves from pose to pose keep the clearance throughout."""
        return all(geometry.room(self.shape, start, end) >= 0 for start, end in itertools.pairwise(path))

    def tangents(self, poses: Floats, within_m: float) -> tuple[Floats, Floats]:
        """For each step, the tightest gaps and their slopes by the step's two poses."""
        gaps = np.full((len(poses) - 1, geometry.TANGENTS), within_m)
        slopes = np.zeros((*gaps.shape, 2 * self.joints))
        geometry.tangents(self.shape, np.ascontiguousarray(poses), gaps, slopes)
        return gaps, slopes


def _shape(arm: Arm, cell: Cell) -> geometry.Shape:
    model, data = arm.model, arm.model.createData()
    pinocchio.forwardKinematics(model, data, np.zeros(model.nq))
    joints = range(1, model.njoints)
    twists = np.array([np.ravel(data.joints[joint].S) for joint in joints])
    slides = np.ravel(twists[:, :3].any(axis=1))
    placements = np.array([model.jointPlacements[joint].homogeneous[:3] for joint in joints])
    tool = model.frames[arm.frame_ids[arm.tool]]
    ends = [model.frames[arm.frame_ids[name]] for capsule in cell.capsules for name in (capsule.start, capsule.end)]
    points = [
        (tool.parentJoint, tool.placement.translation),
        (tool.parentJoint, tool.placement.translation + tool.placement.rotation[:, 2]),
        *((joint, model.inertias[joint].lever) for joint in joints),
        *((end.parentJoint, end.placement.translation) for end in ends),
    ]
    strokes = np.where(slides, np.maximum(abs(arm.lower), abs(arm.upper)), 0)
    lengths = np.linalg.norm(placements[:, :, 3], axis=1) + strokes
    levers = np.zeros((len(ends), model.nq))
    for index, end in enumerate(ends):
        for joint in range(end.parentJoint):
            reach = lengths[joint + 1 : end.parentJoint].sum() + np.linalg.norm(end.placement.translation)
            levers[index, joint] = 1 if slides[joint] else reach
    return geometry.Shape(
        placements=placements,
        axes=twists[:, :3] + twists[:, 3:],
        slides=slides.astype(np.int64),
        masses=np.array([model.inertias[joint].mass for joint in joints]),
        bodies=np.array([body for body, _ in points], np.int64),
        points=np.array([point for _, point in points]),
        radii=np.array([capsule.radius for capsule in cell.capsules], float),
        levers=np.maximum(levers[0::2], levers[1::2]),
        boxes=np.array([(box.min, box.max) for box in cell.obstacles], float).reshape(-1, 2, 3),
        clearance=float(cell.clearance),
    )
