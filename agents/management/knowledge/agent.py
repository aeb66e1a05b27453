"""The part of the knowledge agent that every kind of plant has."""

import sqlalchemy as sa

from agents.management.knowledge import history
from agents.management.knowledge.database import Database
from agents.management.ontology.machines import KNOWLEDGE, AboutDevices, DeviceRecords, RecordHistory
from agents.platform.acl import Done
from agents.platform.agent import Agent, Platform, handles


class KnowledgeAgent(Agent):
    """The paper's WKRA: history and device states. It answers `done` only for what is safely stored."""

    def __init__(self, platform: Platform, url: str | sa.URL) -> None:
        super().__init__(KNOWLEDGE, platform)
        self.database = Database(url, self.clock)
        self._earlier_s = 0.0

    def now(self) -> float:
        """Plant time, counted on from where the last start left off."""
        return self._earlier_s + self.clock.now()

    async def load(self) -> None:
        """Reads what a kind of plant keeps at hand, before the first message is taken."""

    async def setup(self) -> None:
        await self.database.open()
        self._earlier_s = max(0.0, await self.database.transact(history.last_moment) - self.clock.now())
        await self.load()
        self.offer(KNOWLEDGE)

    async def teardown(self) -> None:
        await self.database.close()

    @handles
    async def record_history(self, report: RecordHistory) -> Done:
        now = self.now()
        await self.database.transact(lambda db: history.record(db, report, now))
        return Done()

    @handles
    async def about_devices(self, _: AboutDevices) -> DeviceRecords:
        return await self.database.transact(lambda db: history.devices(db, self.now()))
