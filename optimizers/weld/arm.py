"""An arm's kinematics and dynamics, by Pinocchio."""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pinocchio
from numpy.typing import ArrayLike

from optimizers.compiled import Floats
from optimizers.weld.models import Cell, CellError
from optimizers.weld.urdf import ENDLESS_RAD, read_chain

__all__ = ["Arm"]

_CAPSULE_SAMPLES = 200


class Arm:
    """The joints from a URDF's root to the tool, in that order. One thread at a time may use it."""

    def __init__(self, urdf_xml: str, tool: str) -> None:
        self.model = read_chain(urdf_xml, tool)
        self._data = self.model.createData()
        self.tool = tool
        self.joint_names: tuple[str, ...] = tuple(self.model.names)[1:]
        lower, upper = np.array(self.model.lowerPositionLimit), np.array(self.model.upperPositionLimit)
        self.lower: Floats = np.where(lower <= -ENDLESS_RAD, -np.inf, lower)
        self.upper: Floats = np.where(upper >= ENDLESS_RAD, np.inf, upper)
        self.speed_limit: Floats = np.array(self.model.velocityLimit)
        self.torque_limit: Floats = np.array(self.model.effortLimit)
        # A link wins over a joint of the same name.
        ranked = sorted(enumerate(self.model.frames), key=lambda entry: entry[1].type == pinocchio.FrameType.BODY)
        self.frame_ids: dict[str, int] = {frame.name: index for index, frame in ranked}

    @classmethod
    def in_cell(cls, urdf_xml: str, cell: Cell) -> Self:
        """Also makes sure that the cell's capsules exist, and that the arm can stand at home."""
        arm = cls(urdf_xml, cell.tool)
        if cell.weights.effort and not any(body.mass for body in list(arm.model.inertias)[1:]):
            raise CellError("urdf", "no moving link has a mass; add <inertial> elements, or set weights.effort to 0")
        for index, capsule in enumerate(cell.capsules):
            for key, frame in (("from", capsule.start), ("to", capsule.end)):
                if frame not in arm.frame_ids:
                    raise CellError(f"capsules[{index}].{key}", f"the URDF has no frame {frame!r}")
        arm._admit_home(cell)
        return arm

    def positions(self, q: ArrayLike, frames: Sequence[str]) -> Floats:
        """The origins of the named frames, one a row."""
        pinocchio.framesForwardKinematics(self.model, self._data, np.asarray(q, float))
        return np.array([self._data.oMf[self.frame_ids[frame]].translation for frame in frames]).reshape(-1, 3)

    def tool_pose(self, q: ArrayLike) -> tuple[Floats, Floats]:
        """The tool's origin and its z axis."""
        origin = self.positions(q, [self.tool])[0]
        return origin, np.array(self._data.oMf[self.frame_ids[self.tool]].rotation[:, 2])

    def torque(self, q: ArrayLike, speed: ArrayLike, acceleration: ArrayLike) -> Floats:
        """Inverse dynamics."""
        state = (np.asarray(values, float) for values in (q, speed, acceleration))
        return np.array(pinocchio.rnea(self.model, self._data, *state))

    def gravity_torque(self, q: ArrayLike) -> Floats:
        """What holds the arm still."""
        return np.array(pinocchio.computeGeneralizedGravity(self.model, self._data, np.asarray(q, float)))

    def gaps(self, q: ArrayLike, cell: Cell) -> Floats:
        """The distance from each capsule (rows) to each obstacle (columns), from points along the capsule."""
        ends = self.positions(q, [frame for capsule in cell.capsules for frame in (capsule.start, capsule.end)])
        axes = np.linspace(ends[0::2], ends[1::2], _CAPSULE_SAMPLES)[:, :, None]
        boxes = np.array([(box.min, box.max) for box in cell.obstacles]).reshape(-1, 2, 3)
        distances = np.linalg.norm(axes - axes.clip(boxes[:, 0], boxes[:, 1]), axis=-1).min(axis=0)
        return np.asarray(distances - np.array([capsule.radius for capsule in cell.capsules])[:, None])

    def _admit_home(self, cell: Cell) -> None:
        names = self.joint_names
        if len(cell.home) != len(names):
            raise CellError("home", f"has {len(cell.home)} values for {len(names)} joints: {', '.join(names)}")
        holding = abs(self.gravity_torque(cell.home))
        for index, (name, value) in enumerate(zip(names, cell.home, strict=True)):
            lower, upper, limit = self.lower[index], self.upper[index], self.torque_limit[index]
            if not lower <= value <= upper:
                raise CellError(f"home[{index}]", f"{value:g} is outside the range of {name}, {lower:g} to {upper:g}")
            if not holding[index] <= limit:
                raise CellError("home", f"{name} needs {holding[index]:.4g} to hold it, above its limit of {limit:g}")
        gaps = self.gaps(cell.home, cell)
        if gaps.size and (gaps.min() < cell.clearance or gaps.min() <= 0):
            capsule, box = np.unravel_index(gaps.argmin(), gaps.shape)
            how = "touches" if gaps.min() <= 0 else f"is {gaps.min():.3f} m, less than the clearance, from"
            raise CellError("home", f"capsules[{capsule}] {how} obstacles[{box}]")
