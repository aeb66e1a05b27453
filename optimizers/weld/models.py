"""A welding cell, the studs of a workpiece, and the cycle that results. Metres, radians and seconds throughout."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, field_validator, model_validator

from optimizers.problem import Frozen, Name, refuse_first, repeated_names
from optimizers.result import Outcome

Method = Literal["lazy", "time-first"]
Coordinate = Annotated[float, Field(ge=-1000, le=1000)]
Point = tuple[Coordinate, Coordinate, Coordinate]
Joints = tuple[float, ...]
MOST_JOINTS = 12
_MOST_STUDS = 200


class CellError(ValueError):
    """The cell does not fit its arm. The message starts with the field at fault."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(field, cause)
        self.field, self.cause = field, cause

    def __str__(self) -> str:
        return f"{self.field}: {self.cause}"


class Weights(Frozen):
    """The cost of a second is time + effort * |torque|^2 + speed * |joint speed|^2."""

    time: float = Field(default=1, ge=1e-6, le=1e6, description="Cost of a second")
    effort: float = Field(default=0.001, ge=0, le=1e6, description="Cost of a second at a torque of 1 N m")
    speed: float = Field(default=1, ge=0, le=1e6, description="Cost of a second at a joint speed of 1 rad/s")


class Stud(Frozen):
    """The tool's origin sits on `position` with its z axis along `direction`, free to spin."""

    name: Name
    position: Point
    direction: Point = Field(description="Of any length but zero")

    @field_validator("direction")
    @classmethod
    def _points_somewhere(cls, direction: Point) -> Point:
        if math.hypot(*direction) < 1e-9:
            raise ValueError("a direction cannot be zero")
        return direction


class Capsule(Frozen):
    """A piece of the arm: all points within `radius` of the line between the origins of two frames."""

    model_config = ConfigDict(populate_by_name=True, serialize_by_alias=True)

    start: Name = Field(alias="from", description="A link or joint of the URDF")
    end: Name = Field(alias="to", description="A link or joint of the URDF")
    radius: float = Field(ge=0, le=10)


class Box(Frozen):
    """An obstacle whose edges follow the axes of the URDF's root."""

    min: Point
    max: Point

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for axis, low, high in zip("xyz", self.min, self.max, strict=True):
            if low > high:
                raise ValueError(f"min is above max in {axis}: {low:g} > {high:g}")
        return self


def _named_once(studs: tuple[Stud, ...]) -> tuple[Stud, ...]:
    refuse_first(repeated_names("studs", (stud.name for stud in studs)))
    return studs


Studs = Annotated[tuple[Stud, ...], Field(min_length=1, max_length=_MOST_STUDS), AfterValidator(_named_once)]


class Cell(Frozen):
    """What stays the same from one workpiece to the next, apart from the arm's URDF."""

    tool: Name = Field(description="The URDF frame of the welding gun's tip")
    home: tuple[Coordinate, ...] = Field(
        min_length=1, max_length=MOST_JOINTS, description="Where a cycle starts and ends: the joints from base to tool"
    )
    weld_s: float = Field(default=2, ge=0, le=3600, description="How long the arm stands still at each stud")
    clearance: float = Field(default=0.02, ge=0, le=10, description="Kept between every capsule and every obstacle")
    weights: Weights = Weights()
    capsules: tuple[Capsule, ...] = Field(default=(), max_length=50)
    obstacles: tuple[Box, ...] = Field(default=(), max_length=200)


class Problem(Cell):
    """One workpiece in a cell."""

    studs: Studs
    urdf_xml: str = Field(min_length=1, max_length=5_000_000, repr=False, description="The text of the arm's URDF")
    method: Method = "lazy"
    gap: float = Field(
        default=0.0005, ge=0, le=1, description="Stop once no sequence is estimated to be cheaper by this share"
    )


class WeldStop(Frozen):
    """A stud, and the configuration in which the arm welds it."""

    stud: str
    q: Joints


class Move(Frozen):
    """From rest to rest in N steps of `h` seconds."""

    h: float = Field(gt=0)
    q: tuple[Joints, ...] = Field(description="N + 1 joint vectors")
    u: tuple[Joints, ...] = Field(description="N torque vectors, each for the middle of its step")

    @property
    def duration_s(self) -> float:
        return self.h * len(self.u)


class Figures(Frozen):
    """What a cycle costs."""

    objective: float
    cycle_s: float
    travel_cost: float
    welding_cost: float
    effort: float = Field(description="The integral of |torque|^2 over moves and welds, in (N m)^2 s")


class Result(Outcome):
    """A cycle from home to home. Without one, `stops` and `moves` are empty and `reason` says why."""

    bound: float | None = Field(default=None, description="Always null: the estimates are not lower bounds")
    method: Method = "lazy"
    stops: tuple[WeldStop, ...] = ()
    moves: tuple[Move, ...] = Field(default=(), description="One more than there are stops")
    cycle_s: float | None = None
    travel_cost: float | None = None
    welding_cost: float | None = None
    effort: float | None = Field(default=None, description="The integral of |torque|^2, in (N m)^2 s")
    moves_optimised: int = 0
    moves_possible: int = Field(default=0, description="Pairs of configurations that a cycle could join")
    time_first: Figures | None = Field(default=None, description="The baseline, given by the lazy method")
    saving: float | None = Field(default=None, description="The share of the baseline's objective that is saved")
