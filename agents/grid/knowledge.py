"""The knowledge agent of a grid."""

from collections.abc import Callable
from typing import TypeVar

import sqlalchemy as sa

from agents.grid import messages, records, store
from agents.management.knowledge.agent import KnowledgeAgent
from agents.platform.acl import Done, Failed, Refused
from agents.platform.agent import handles

T = TypeVar("T")


class GridKnowledgeAgent(KnowledgeAgent):
    """Keeps orders, how far each product has come, and the log of how it was made."""

    _totals = records.Totals()
    _read_after: int | None = None  # how many failures the database had had when the totals were read

    def last_moment(self, connection: sa.Connection) -> float:
        return max(super().last_moment(connection), store.last_exit(connection))

    async def catch_up(self) -> None:
        if self._read_after != self.database.failures:
            await self._book(lambda db: None)

    @handles
    async def store_order(self, request: messages.StoreOrder) -> records.ProductRow:
        if self.health.trouble:
            raise Failed(self.health.trouble)
        return await self._book(lambda db: store.add(db, request, self.now()))

    @handles
    async def resume_orders(self, request: messages.ResumeOrders) -> messages.OpenProducts:
        products, arrivals = await self.database.transact(
            lambda db: (store.open_products(db), store.arrivals(db, request.source, self.now()))
        )
        return messages.OpenProducts(now=self.now(), products=products, arrivals=arrivals)

    @handles
    async def take_over(self, query: messages.TakeOver) -> messages.StoredProgress:
        return messages.StoredProgress(
            progress=await self.database.transact(lambda db: store.take_over(db, query.serial))
        )

    @handles
    async def save_progress(self, report: messages.SaveProgress) -> Done:
        await self.database.transact(lambda db: store.save_progress(db, report.serial, report.progress))
        return Done()

    @handles
    async def record_promise(self, report: messages.RecordPromise) -> Done:
        await self.database.transact(lambda db: store.promise(db, report.serial, report.promised_at))
        return Done()

    @handles
    async def close_product(self, report: messages.CloseProduct) -> Done:
        await self._book(lambda db: store.close(db, report, self.now()))
        return Done()

    @handles
    def product_totals(self, _: records.ProductTotals) -> records.Totals:
        return self._totals

    @handles
    async def find_products(self, query: records.FindProducts) -> records.ProductRows:
        return records.ProductRows(products=await self.database.transact(lambda db: store.matching(db, query)))

    @handles
    async def product_by_serial(self, query: records.ProductBySerial) -> records.ProductRecord:
        record = await self.database.transact(lambda db: store.by_serial(db, query.serial))
        if record is None:
            raise Refused(f"no product has the serial number {query.serial}")
        return record

    async def _book(self, change: Callable[[sa.Connection], T]) -> T:
        """Makes a change that may alter the totals."""
        failures = self.database.failures
        outcome, self._totals = await self.database.transact(lambda db: (change(db), store.totals(db)))
        self._read_after = failures
        self.changed(records.ProductTotals)
        return outcome
