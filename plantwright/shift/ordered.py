"""What the kinds of plant that work to order have in common."""

from collections.abc import Collection
from typing import ClassVar, Generic, TypeVar

from agents.management.ontology.ledger import Counted
from plantwright.files import BadInput
from plantwright.shift.arrivals import Arrivals, Order
from plantwright.shift.kind import Kind, PlantFile
from plantwright.shift.options import Options

Totals = TypeVar("Totals", bound=Counted)


class KindToOrder(Kind[PlantFile, Totals], Generic[PlantFile, Totals, Order]):
    own_options = ("orders", "products")
    order_taker: ClassVar[str]  # the agent that is given the arrivals
    has_open_orders = False  # production orders, for which the shift goes on

    def __init__(self, plant: PlantFile, options: Options, arrivals: Arrivals[Order]) -> None:
        super().__init__(plant, options)
        self.arrivals = arrivals
        arrivals.changed = lambda: self.changed()

    def refuse_unfit_options(self, hosted: Collection[str], simulated: Collection[str]) -> None:
        if self.options.orders and self.order_taker not in hosted:
            cause = f"{self.order_taker} is not in this process; give this file to the one that hosts it"
            raise BadInput("--orders", cause)

    def drop_demand(self) -> None:
        """Production orders take its place."""
        if not self.options.orders:
            self.arrivals.listed = []

    def has_other_work(self) -> bool:
        """Whether the shift goes on although every order is through."""
        return False

    def is_over(self, totals: Totals) -> bool:
        if self.arrivals.refusal:
            raise self.arrivals.refusal
        opened = self.arrivals.opened_in_all
        if not self.arrivals.listed or opened is None or self.has_open_orders or self.has_other_work():
            return False
        # Totals that come late may balance only because they know nothing of the last orders.
        return totals.out == totals.opened >= opened

    def has_made_enough(self, totals: Totals) -> bool:
        return self.options.products is not None and totals.out >= self.options.products

    def is_idle(self, totals: Totals) -> bool:
        return totals.out == totals.opened and not self.arrivals.have_run_out
