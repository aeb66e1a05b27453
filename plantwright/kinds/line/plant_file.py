"""The plant file of a line."""

import functools
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from agents.line.messages import DISPATCHER
from agents.line.settings import Demand, Scheduling, product_mix
from agents.line.traffic import Traffic
from optimizers.line.rules import RULES, FirstCome
from plantwright.extending.rules import Rule
from plantwright.files.validation import Mismatch
from plantwright.kinds.line.guarded_rule import GuardedRule
from plantwright.kinds.line.route_checks import checked_routes
from plantwright.plants.checks import hint, need_free_name
from plantwright.plants.policies import PlantWithPolicy
from reactive.line.equipment import WAYS_OUT, network_of
from reactive.line.layout import Layout, Name, Product, ProductName, StationSettings
from reactive.line.network import Network, Station
from reactive.line.routes import Routes, Type
from reactive.line.tags import station_tags
from reactive.retrofit.fit import objection_on_a_line, objection_to_signals
from reactive.tags import TagLayout

Coordinate = Annotated[int, Field(ge=0, le=200)]


class Line(PlantWithPolicy):
    policies = tuple(RULES)

    kind: Literal["line"]
    stations: dict[Name, StationSettings] = Field(min_length=1, max_length=500)
    products: dict[ProductName, Product] = Field(min_length=1, max_length=1000)
    operators: dict[Name, Annotated[int, Field(ge=1, le=1000)]] = Field(
        default_factory=dict, description="By name, how many people a crew has."
    )
    demand: Demand = Demand()
    scheduling: Scheduling = Scheduling()
    positions: dict[str, tuple[Coordinate, Coordinate]] = Field(
        default_factory=dict, description="By station, its column and row in the drawing."
    )

    @functools.cached_property
    def layout(self) -> Layout:
        return Layout(self.stations, self.products, self.operators)

    @functools.cached_property
    def routes(self) -> Routes:
        return checked_routes(self.layout)

    @functools.cached_property
    def network(self) -> Network[Station]:
        return network_of(self.routes)

    def model_copy(self, **changes: Any) -> Self:
        copied = super().model_copy(**changes)
        for derived in "layout", "routes", "network":
            copied.__dict__.pop(derived, None)
        return copied

    def traffic(self, seed: int, has_orders: bool = False) -> Traffic:
        """Of an empty line. `has_orders` says that they come from a file."""
        own, demand = self.own_policy(), self.demand
        rule: FirstCome = GuardedRule(own) if own else RULES[self.scheduling.policy]()
        is_endless = demand.endless and demand.every_s is None and not has_orders and self.production_orders is None
        supply = product_mix(self.layout.weights(), seed) if is_endless else None
        traffic = Traffic(self.routes, rule, self.scheduling.wip_cap, supply)
        traffic.expects_orders = not is_endless
        return traffic

    def policy_base(self) -> type:
        return Rule

    def machine_names(self) -> list[str]:
        return list(self.network)

    def store_names(self) -> list[str]:
        """The buffers, conveyors and racks."""
        return [name for name, each in self.network.items() if each.type in (Type.BUFFER, Type.PARTS)]

    def groups(self) -> dict[str, list[str]]:
        return {
            "management": ["directory", "knowledge", DISPATCHER, "diagnosis", "console"],
            "automation": [*self.machine_names(), "simulator"],
        }

    def outline(self) -> str:
        return f"stations: {len(self.stations)}, products: {len(self.products)}, rule: {self.scheduling.policy}"

    def tag_layouts(self) -> dict[str, TagLayout]:
        return {name: station_tags(station) for name, station in self.network.items()}

    def objection_to_signals(self, device: str) -> str | None:
        return objection_on_a_line(self.routes, device) or objection_to_signals(self.network[device], self.signals())

    def check(self) -> None:
        for name in self.stations:
            if name in WAYS_OUT:
                raise Mismatch(("stations", name), "a way out of the line has this name")
        for name in self.stations.keys() & self.network.keys():
            need_free_name(self, name, ("stations", name))
        for name in self.positions:
            if name not in self.stations:
                raise Mismatch(("positions", name), f"unknown station {name!r}{hint(name, self.stations)}")
            if (first := next(other for other, cell in self.positions.items() if cell == self.positions[name])) != name:
                raise Mismatch(("positions", name), f"{first} has this position too")
        if (self.demand.endless or self.demand.every_s) and not any(self.layout.weights().values()):
            raise Mismatch(("products",), "no product has a weight; give one, or say demand.endless = false")
        self._check_policy()
        super().check()
