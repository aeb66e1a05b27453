"""Judges whether the database can take on new workpieces."""

import base64
import logging
import random
from collections.abc import Callable

import sqlalchemy as sa

from agents.management.knowledge.database import Database
from agents.management.knowledge.schema import facts

log = logging.getLogger(__name__)

TRIAL_BYTES = 200_000
MARGIN = 1.1  # so that a disk that hovers at the limit raises one alarm, not many

_TRIAL = "trial"
_DELETE_TRIAL = sa.delete(facts).where(facts.c.name == _TRIAL)


class HealthCheck:
    def __init__(self, database: Database, min_free_mb: float, changed: Callable[[], None]) -> None:
        self.trouble: str | None = None
        self._database = database
        self._min_free_mb = min_free_mb
        self._changed = changed
        self._failure: str | None = None
        self._shortage: str | None = None

    def note_failure(self, cause: str) -> None:
        self._failure = cause
        self._judge()

    def look_at_disk(self) -> None:
        free_mb = self._database.free_mb() if self._min_free_mb else None
        is_short = free_mb is not None and free_mb < self._min_free_mb * (MARGIN if self._shortage else 1)
        words = f"the database's disk is nearly full: less than {self._min_free_mb:g} MB are free"
        self._shortage = words if is_short else None
        self._judge()

    async def try_database(self) -> None:
        """Raises `Unavailable` while it fails."""
        if self._failure:
            # A full database still takes small changes, so only a large one shows that there is room again.
            await self._database.transact(_write_trial)
            await self._database.transact(lambda db: db.execute(_DELETE_TRIAL).close())
            self._failure = None
            self._judge()
        elif self._database.is_remote:
            # An idle plant must notice a lost connection too, since its lock went with it.
            await self._database.transact(lambda db: db.scalar(sa.select(1)))

    def _judge(self) -> None:
        trouble = self._failure or self._shortage
        if trouble != self.trouble:
            self.trouble = trouble
            log.warning("%s", f"{trouble}; nothing new is let in" if trouble else "the database works again")
            self._changed()


def _write_trial(connection: sa.Connection) -> None:
    noise = base64.b64encode(random.Random(0).randbytes(TRIAL_BYTES)).decode()  # PostgreSQL compresses what it can
    connection.execute(_DELETE_TRIAL)
    connection.execute(sa.insert(facts), {"name": _TRIAL, "value": noise})
