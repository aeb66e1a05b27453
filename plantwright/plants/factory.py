"""The plant file of a timber mill whose magazines a mobile robot refills."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, StringConstraints

from agents.mill.forecast import Forecasting, ForecastMethod
from agents.mobile.feeding.settings import MISSION_AGENTS, Supply
from agents.mobile.settings import POLICIES
from plantwright.files.errors import nearest
from plantwright.files.validation import Mismatch
from plantwright.plants.mill import Mill, PolicyName
from reactive.mill.layout import MagazineLayout
from reactive.mobile.feeding.layout import MOST_CARRIERS_IN_RESERVE
from reactive.mobile.floor import LONGEST_S, MOST_PLACES, Floor, Metres
from reactive.tags import TagLayout

TALLY = "tally"
Place = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_.-]{0,39}$")]  # a station's name has a dot


class MillFloor(Floor):
    places: tuple[Place, ...] = Field(min_length=2, max_length=MOST_PLACES)
    positions: dict[Place, tuple[Metres, Metres]] = Field(default_factory=dict)


class MillSupply(Supply):
    floor: MillFloor
    work_s: dict[Place, Annotated[float, Field(ge=0, le=LONGEST_S)]]


class Factory(Mill):
    kind: Literal["factory"]  # type: ignore[assignment]
    layout: MagazineLayout = MagazineLayout()
    forecast: Forecasting = Forecasting()
    supply: MillSupply

    def machine_names(self) -> list[str]:
        return [*super().machine_names(), self.supply.robot]

    def groups(self) -> dict[str, list[str]]:
        groups = super().groups()
        return groups | {"management": [*groups["management"], *MISSION_AGENTS, TALLY]}

    def outline(self) -> str:
        return (
            f"{super().outline()}; magazines: {len(self.layout.robots())} of {self.layout.magazine.max_parts} patches"
        )

    def with_policy(self, policy: str) -> Self:
        """A policy belongs to the scheduler, the forecasts or the mission controller, and leaves the others be."""
        self._need_policy(policy, (*get_args(PolicyName), *get_args(ForecastMethod), *POLICIES))
        if policy in POLICIES:
            return self.model_copy(update={"supply": self.supply.with_policy(policy)})
        if policy in get_args(ForecastMethod):
            return self.model_copy(update={"forecast": self.forecast.model_copy(update={"method": policy})})
        return super().with_policy(policy)

    def tag_layouts(self) -> dict[str, TagLayout]:
        """The mobile robot comes first, so that adding a line does not move its registers."""
        return self.supply.tag_layouts() | super().tag_layouts()

    def check(self) -> None:
        groups, magazine = self.groups(), self.layout.magazine
        taken = [*groups, "monitor", *(name for names in groups.values() for name in names)]
        if taken.count(self.supply.robot) > 1:
            raise Mismatch(("supply", "robot"), "another agent or a group of agents has this name")
        if magazine.min_parts > MOST_CARRIERS_IN_RESERVE * magazine.carrier_parts:
            cause = f"it may be at most {MOST_CARRIERS_IN_RESERVE} carriers of max_parts - min_parts"
            raise Mismatch(("layout", "magazine", "min_parts"), cause)
        self._check_places()
        super().check()

    def _check_places(self) -> None:
        robots, places, key = self.layout.robots(), self.supply.stock_places(), ("supply", "floor", "places")
        for place in places:
            if place not in robots:
                hint = f"; did you mean {meant!r}?" if (meant := nearest(place, robots)) else ""
                raise Mismatch(key, f"{place!r} is neither the warehouse nor one of the mill's robots{hint}")
        for robot in robots:
            if robot not in places:
                raise Mismatch(key, f"{robot!r} is missing, so its magazine would never be refilled")
