"""A grid's equiplets, the front ends that they can carry, and the vehicles between them."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from reactive.settings import LONGEST_S, NEVER_S, Section, Wait

MOST_PARAMETERS = 4
Name = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_-]{0,31}$")]
Amount = Annotated[float, Field(ge=-1e6, le=1e6)]


class Parameter(Section):
    min: Amount
    max: Amount
    seconds_each: float = Field(0.0, ge=0, le=NEVER_S, description="What one unit above `min` adds to the step's time.")

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.min > self.max:
            raise ValueError("min is greater than max")
        return self


class Skill(Section):
    """How a front end performs one step. A parameter that an order leaves out is at its `min`."""

    seconds: float = Field(gt=0, le=LONGEST_S)
    parameters: dict[Name, Parameter] = Field(default_factory=dict, max_length=MOST_PARAMETERS)

    def objection(self, values: Mapping[str, float]) -> str | None:
        for name, value in values.items():
            if name not in self.parameters:
                return f"it has no parameter {name!r}"
            if not self.parameters[name].min <= value <= self.parameters[name].max:
                return f"{name} must be from {self.parameters[name].min:g} to {self.parameters[name].max:g}"
        return None

    def duration_s(self, values: Mapping[str, float]) -> float:
        extra = (each.seconds_each * (values.get(name, each.min) - each.min) for name, each in self.parameters.items())
        return self.seconds + sum(extra)


class Equiplet(Section):
    at: tuple[Annotated[int, Field(ge=0, le=99)], Annotated[int, Field(ge=0, le=99)]]  # column and row
    front_end: Name  # until it is changed


class Layout(Section):
    """Tags number equiplets, front ends and a front end's steps from 1, in the order of the plant file."""

    front_ends: dict[Name, dict[Name, Skill]] = Field(min_length=1)
    equiplets: dict[Name, Equiplet] = Field(min_length=1, max_length=200)
    vehicles: int = Field(3, ge=1, le=100, description="They are called vehicle1, vehicle2 and so on.")
    cell_s: float = Field(
        2.0, ge=0, le=NEVER_S, description="A vehicle's time from one cell to the next, along rows and columns."
    )
    load_s: float = Field(1.0, ge=0, le=NEVER_S, description="Picking a product up, and again putting it down.")
    refit_s: Wait = Field(60.0, ge=0, description="Changing a front end.")

    @model_validator(mode="after")
    def _equiplets_fit(self) -> Self:
        places: dict[tuple[int, int], str] = {}
        for name, equiplet in self.equiplets.items():
            if equiplet.front_end not in self.front_ends:
                raise ValueError(f"{name} has the unknown front end {equiplet.front_end!r}")
            if places.setdefault(equiplet.at, name) != name:
                raise ValueError(f"{name} stands in the same cell as {places[equiplet.at]}")
        return self

    def vehicle_names(self) -> list[str]:
        return [f"vehicle{number}" for number in range(1, self.vehicles + 1)]

    def machine_names(self) -> list[str]:
        return [*self.equiplets, *self.vehicle_names()]

    def drive_s(self, start: str, end: str) -> float:
        (x, y), (u, v) = self.equiplets[start].at, self.equiplets[end].at
        return self.cell_s * (abs(x - u) + abs(y - v))

    def hop_s(self, start: str, end: str) -> float:
        """With a vehicle at hand."""
        return 0.0 if start == end else 2 * self.load_s + self.drive_s(start, end)
