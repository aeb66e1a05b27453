"""A list of orders is taken in whole, at whichever moment the database is replaced."""

import itertools

import pytest
from pydantic import BaseModel

from agents.management.arrivals import take_arrivals
from agents.management.book import Book
from agents.management.intake_lag import IntakeLag
from agents.management.knowledge.agent import KnowledgeAgent
from agents.management.knowledge.settings import Storage
from agents.management.ontology.ledger import TotalsOfBook
from agents.platform.agent import Agent
from agents.platform.supervisor import Restart
from plantwright.shift.arrivals import Arrivals
from tests.support.bench import open_bench
from tests.support.virtual import virtual


class Order(BaseModel):
    id: str
    at_s: float = 0


ORDERS = [Order(id="a"), Order(id="b")]


class Clerk(Agent):
    """Its database is replaced by an empty one just before its request of the number `replaced_at`."""

    def __init__(self, bench):
        super().__init__("clerk", bench.platform)
        self.requests, self.replaced_at = 0, None
        self._bench, self._knowledge = bench, None

    async def replace_database(self):
        if self._knowledge:
            await self._knowledge.stop()
        self._knowledge = await self._bench.start(KnowledgeAgent(self._bench.platform, "sqlite://", Storage()))

    async def insist(self, *arguments, **options):
        self.requests += 1
        if self.requests == self.replaced_at:
            await self.replace_database()
        return await super().insist(*arguments, **options)

    async def take_list(self):
        """Returns for how many orders the shift is told to wait."""
        arrivals, jobs = Arrivals(ORDERS, lambda seed: (), 0), Book(self, "jobs")
        try:
            await take_arrivals(
                self, arrivals, lambda order, key: jobs.open(key, order), TotalsOfBook(book="jobs"), IntakeLag(self)
            )
        except Restart:
            return await self.take_list()
        return arrivals.opened_in_all


@pytest.mark.parametrize("is_known", [False, True], ids=["new", "known from an earlier start"])
@virtual
async def test_the_shift_waits_for_every_listed_order_of_a_replaced_database(is_known):
    for moment in itertools.count(1):
        async with open_bench() as bench:
            await bench.directory()
            clerk = await bench.start(Clerk(bench))
            await clerk.replace_database()
            if is_known:
                await clerk.take_list()
            clerk.replaced_at = clerk.requests + moment
            assert await clerk.take_list() == len(ORDERS), moment
            if clerk.requests < clerk.replaced_at:
                break
    assert moment > 4
