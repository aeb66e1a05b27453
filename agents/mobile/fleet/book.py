"""The controller's copy of the open jobs, kept in step with the knowledge agent's ledger."""

import asyncio
import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from agents.management.ontology import ledger
from agents.management.ontology.machines import KNOWLEDGE
from agents.mobile.fleet import jobs
from agents.mobile.fleet.jobs import BOOK, Job, JobRecord, TimedJob
from agents.platform.agent import Agent

_SOURCES = "job_sources"  # an entry for each source of arrivals, whose version is how many of them are stored


@dataclass
class OpenJob:
    number: int
    arrived_at: float  # on the controller's clock
    record: JobRecord
    version: int


class JobBook:
    def __init__(self, agent: Agent, added: Callable[[OpenJob], None]) -> None:
        self.open: dict[int, OpenJob] = {}
        self._agent = agent
        self._added = added
        self._earlier_s = 0.0  # by which the ledger's clock is ahead

    async def load(self) -> None:
        for entry in reversed(await self._open_entries()):
            self._take(entry)

    async def look_for_strays(self) -> None:
        """An earlier controller's last request may have stored a job after this one had read the book."""
        await asyncio.sleep(self._agent.timing.lease_s)
        for entry in await self._open_entries():
            self._take_if_new(entry)

    async def note_replan(self, key: str, cause: str) -> None:
        entry = await self._agent.insist(KNOWLEDGE, ledger.OpenEntry(book=jobs.REPLANS, key=key, data={"cause": cause}))
        await self._agent.insist(KNOWLEDGE, ledger.CloseEntry(book=jobs.REPLANS, number=entry.number))

    async def take_arrivals(
        self, source: str, arrivals: Iterable[TimedJob], first_batch_in: Callable[[], None]
    ) -> None:
        """Goes on after the last one that an earlier controller stored."""
        agent = self._agent
        mark = await agent.insist(KNOWLEDGE, ledger.OpenEntry(book=_SOURCES, key=source, data={}))
        for count, timed in itertools.islice(enumerate(arrivals, 1), mark.version, None):
            if timed.at_s:
                first_batch_in()
            await agent.clock.sleep(mark.opened_at - self._earlier_s + timed.at_s - agent.clock.now())
            await self.add(Job(**timed.model_dump(exclude={"at_s"})), f"{source} {count}")
            await agent.insist(KNOWLEDGE, ledger.ReviseEntry(book=_SOURCES, number=mark.number, version=count, data={}))
        first_batch_in()

    async def add(self, job: Job, key: str) -> ledger.LedgerEntry:
        data = JobRecord.of(job).model_dump(mode="json")
        entry = await self._agent.insist(KNOWLEDGE, ledger.OpenEntry(book=BOOK, key=key, data=data))
        self._take_if_new(entry)
        return entry

    async def revise(self, job: OpenJob, /, **changes: Any) -> None:
        """Returns when they are stored. A late request of an earlier controller may have taken the next version."""
        job.record = job.record.model_copy(update=changes)
        while True:
            job.version += 1
            data = job.record.model_dump(mode="json")
            request = ledger.ReviseEntry(book=BOOK, number=job.number, version=job.version, data=data)
            entry = await self._agent.insist(KNOWLEDGE, request)
            if entry.data == data or entry.closed_at is not None:
                return
            job.version = max(job.version, entry.version)

    async def close(self, job: OpenJob, is_made: bool) -> None:
        flow_s = self._agent.clock.now() - job.arrived_at
        sums = {jobs.MADE: 1, jobs.FLOW_S: flow_s} if is_made else {}
        if is_made and job.record.job.urgent:
            sums |= {jobs.URGENT: 1, jobs.URGENT_FLOW_S: flow_s}
        record = job.record.model_copy(update={"doing": None, "robot": None, "verdict": "made" if is_made else "lost"})
        request = ledger.CloseEntry(book=BOOK, number=job.number, data=record.model_dump(mode="json"), sums=sums)
        await self._agent.insist(KNOWLEDGE, request)
        del self.open[job.number]

    async def _open_entries(self) -> list[ledger.LedgerEntry]:
        entries: list[ledger.LedgerEntry] = []
        while True:
            query = ledger.FindEntries(book=BOOK, is_open=True, before=entries[-1].number if entries else None)
            page = await self._agent.insist(KNOWLEDGE, query)
            entries += page.entries
            if len(page.entries) < query.limit:
                break
        self._earlier_s = page.now - self._agent.clock.now()
        return entries

    def _take_if_new(self, entry: ledger.LedgerEntry) -> None:
        """One that has been revised is known, and may have been closed while this answer was on its way."""
        if not entry.version:
            self._take(entry)

    def _take(self, entry: ledger.LedgerEntry) -> None:
        if entry.closed_at is None and entry.number not in self.open:
            job = OpenJob(entry.number, entry.opened_at - self._earlier_s, entry.read(JobRecord), entry.version)
            self.open[job.number] = job
            self._added(job)
