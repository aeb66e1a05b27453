"""The agent that watches every machine."""

import asyncio
import collections
import itertools

from agents.management.ontology import machines as say
from agents.platform.acl import Done
from agents.platform.agent import Agent, Platform, handles
from reactive.signal import Signal

GATHER_S = 20.0  # plant seconds of happenings go into one message
MOST_UNSTORED = 100_000  # beyond this, while the database is away, the oldest are dropped
LARGEST_BATCH = 2000


class DiagnosisAgent(Agent):
    """The paper's FDA. It records what the machines' agents report."""

    def __init__(self, platform: Platform) -> None:
        super().__init__(say.DIAGNOSIS, platform)
        self._statuses: dict[str, say.Status] = {}
        self._unstored: collections.deque[say.Happening] = collections.deque(maxlen=MOST_UNSTORED)
        self._batches = (f"{self.incarnation}-{number}" for number in itertools.count())
        self._storing = asyncio.Lock()
        self._observed = Signal()

    async def setup(self) -> None:
        self.offer(say.DIAGNOSIS)
        self.follow(say.MACHINE, say.MachineStatus(), self._observe)
        self.repeat(self._record)

    @handles
    async def flush(self, _: say.FlushHistory) -> Done:
        await self._store()
        return Done()

    def _observe(self, device: str, status: say.Status | None) -> None:
        status = status or say.Status(state="Unknown", activity=say.Activity.STOPPED, cause="its agent has gone")
        last, self._statuses[device] = self._statuses.get(device), status
        state, activity, workpiece = status.state, status.activity, status.workpiece
        if last is None or (last.state, last.activity, last.workpiece) != (state, activity, workpiece):
            now = self.clock.now()
            self._unstored.append(
                say.Happening(at=now, device=device, state=state, activity=activity, workpiece=workpiece)
            )
            self._observed.fire()

    async def _record(self) -> None:
        await self._observed.until(lambda: self._unstored)
        await self.clock.sleep(GATHER_S)
        await self._store()

    async def _store(self) -> None:
        async with self._storing:
            while True:
                batch = tuple(self._unstored.popleft() for _ in range(min(LARGEST_BATCH, len(self._unstored))))
                await self._send(next(self._batches), batch)
                if len(batch) < LARGEST_BATCH:
                    return

    async def _send(self, name: str, batch: tuple[say.Happening, ...]) -> None:
        """The receiver dates the happenings by `sent_at`, so a report that has had to wait is stamped anew."""
        while True:
            report = say.RecordHistory(batch=name, sent_at=self.clock.now(), happenings=batch)
            try:
                async with asyncio.timeout(self.timing.reply_s):
                    await self.insist(say.KNOWLEDGE, report)
                return
            except TimeoutError:
                await self.insist(say.KNOWLEDGE, say.AboutDevices())  # returns when it is back
