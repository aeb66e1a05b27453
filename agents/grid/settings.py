"""The plant file's sections on how a grid makes products, and on which ones are ordered."""

from typing import Literal

from pydantic import Field, field_validator

from agents.grid.orders import Product, check_product
from reactive.grid.layout import Name
from reactive.settings import NEVER_S, Section, Wait

Routing = Literal["fewest-hops", "matrix", "any"]


class Production(Section):
    routing: Routing = Field("fewest-hops", description="`matrix` is the paper's method; `any` disregards hops.")
    agents: int = Field(40, ge=1, le=1000, description="Product agents at once, parts included. Other orders wait.")

    def agent_names(self) -> list[str]:
        """A name is used again once its product has left, so the accounts can be made in advance."""
        return [f"product{number}" for number in range(1, self.agents + 1)]


class Article(Section):
    product: Product
    due_s: float | None = Field(None, gt=0, le=NEVER_S, description="The deadline, counted from the order's arrival.")
    weight: float = Field(1.0, gt=0, le=1e300, description="How often it is ordered, relative to the others.")

    @field_validator("product")
    @classmethod
    def _can_be_made(cls, product: Product) -> Product:
        check_product(product)
        return product


class Demand(Section):
    every_s: Wait = Field(30.0, ge=0.01, description="Mean time between orders, which arrive at random.")
    products: dict[Name, Article] = Field(default_factory=dict)
