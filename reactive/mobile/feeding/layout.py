"""The robot's side of part feeding, and the feeders."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from reactive.mobile.floor import Floor, Name, Place
from reactive.settings import LONGEST_S, Section

MOST_STOCKS, MOST_CARRIERS_IN_RESERVE = 200, 20
SecondsPerPart = Annotated[float, Field(ge=0.001, le=LONGEST_S)]


class SupplyLayout(Section):
    """Every place but the warehouse has a stock, whose agent has the place's name."""

    floor: Floor
    robot: Name = "robot"
    capacity: int = Field(2, ge=1, le=20, description="How many carriers the robot holds.")
    warehouse: Place = "warehouse"
    work_s: dict[Place, Annotated[float, Field(ge=0, le=LONGEST_S)]] = Field(
        description="For every place: loading at the warehouse, and emptying one carrier at the others."
    )

    @model_validator(mode="after")
    def _places_are_on_the_floor(self) -> Self:
        places = self.floor.places
        if self.warehouse not in places:
            raise ValueError(f"the warehouse {self.warehouse!r} is not one of the floor's places")
        if "warehouse" in self.stock_places():
            raise ValueError(f"the warehouse is {self.warehouse!r}, so no other place may be called 'warehouse'")
        if len(places) > MOST_STOCKS + 1:
            raise ValueError(f"the floor has {len(places) - 1} places besides the warehouse; {MOST_STOCKS} are allowed")
        if self.robot in places:
            raise ValueError(f"the robot and a place are both called {self.robot!r}")
        for place in self.work_s:
            if place not in places:
                raise ValueError(f"work_s names the unknown place {place!r}")
        for place in places:
            if place not in self.work_s:
                raise ValueError(f"work_s lacks {place!r}")
        return self

    def stock_places(self) -> list[str]:
        return [place for place in self.floor.places if place != self.warehouse]


class FeederLayout(Section):
    """A feeder with the machine that draws from it. It starts full, and a carrier holds max_parts - min_parts."""

    max_parts: int = Field(ge=1, le=1_000_000)
    min_parts: int = Field(ge=0)
    seconds_per_part: SecondsPerPart

    @model_validator(mode="after")
    def _a_carrier_holds_parts(self) -> Self:
        if self.min_parts >= self.max_parts:
            raise ValueError("min_parts must be less than max_parts")
        if self.min_parts > MOST_CARRIERS_IN_RESERVE * (self.max_parts - self.min_parts):
            raise ValueError(f"min_parts may be at most {MOST_CARRIERS_IN_RESERVE} carriers of max_parts - min_parts")
        return self
