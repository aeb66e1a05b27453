"""Opens the database and runs transactions on it, one after another and off the event loop."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import sqlalchemy as sa
from pydantic import BaseModel

from agents.management.knowledge import schema
from reactive.clock import Clock

T = TypeVar("T")
M = TypeVar("M", bound=BaseModel)

_READ_FACT = sa.select(schema.facts.c.value).where(schema.facts.c.name == sa.bindparam("fact"))
_WRITE_FACT = sa.update(schema.facts).where(schema.facts.c.name == sa.bindparam("fact"))


class Database:
    def __init__(self, url: str | sa.URL, clock: Clock) -> None:
        self._clock = clock
        self._thread = ThreadPoolExecutor(1, "database")
        self._engine = sa.create_engine(url)
        self._connection: sa.Connection | None = None
        if self._engine.dialect.name == "sqlite":
            sa.event.listen(self._engine, "connect", self._tune_sqlite)

    async def open(self) -> None:
        await self.transact(schema.metadata.create_all)

    async def close(self) -> None:
        await self._clock.offload(self._disconnect, self._thread)
        self._thread.shutdown(wait=False)

    async def transact(self, work: Callable[[sa.Connection], T]) -> T:
        def run() -> T:
            self._connection = self._connection or self._engine.connect()
            try:
                with self._connection.begin():
                    return work(self._connection)
            except sa.exc.DBAPIError:
                self._disconnect()  # the next transaction starts afresh
                raise

        return await self._clock.offload(run, self._thread)

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.close()
        self._engine.dispose()

    def _tune_sqlite(self, connection: Any, record: object) -> None:
        connection.execute("PRAGMA journal_mode=WAL")
        # What a real plant was told is stored must outlast a power cut. A simulation need not wait for the disk.
        connection.execute(f"PRAGMA synchronous={'OFF' if self._clock.virtual else 'FULL'}")


def read_fact(connection: sa.Connection, name: str, default: M) -> M:
    stored = connection.scalar(_READ_FACT, {"fact": name})
    return default if stored is None else type(default).model_validate_json(stored)


def write_fact(connection: sa.Connection, name: str, fact: BaseModel) -> None:
    value = fact.model_dump_json()
    if not connection.execute(_WRITE_FACT, {"fact": name, "value": value}).rowcount:
        connection.execute(sa.insert(schema.facts), {"name": name, "value": value})
