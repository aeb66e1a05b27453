"""Has the machines' history stored, a batch at a time."""

import asyncio
import collections
import itertools

from agents.management.ontology import machines as say
from agents.platform.agent import Agent
from reactive.signal import Signal

GATHER_S = 20.0  # plant seconds of happenings go into one message
MOST_UNSTORED = 100_000  # beyond this, while the database is away, the oldest are dropped
LARGEST_BATCH = 2000


class Recorder:
    def __init__(self, agent: Agent) -> None:
        self._agent = agent
        self._last: dict[str, tuple[str, say.Activity, int | None]] = {}
        self._unstored: collections.deque[say.Happening] = collections.deque(maxlen=MOST_UNSTORED)
        self._batches = (f"{agent.incarnation}-{number}" for number in itertools.count())
        self._storing = asyncio.Lock()
        self._observed = Signal()

    def note(self, device: str, status: say.Status | None) -> None:
        seen = (status.state, status.activity, status.workpiece) if status else ("Unknown", say.Activity.STOPPED, None)
        if seen != self._last.get(device):
            state, activity, workpiece = self._last[device] = seen
            now = self._agent.clock.now()
            self._unstored.append(
                say.Happening(at=now, device=device, state=state, activity=activity, workpiece=workpiece)
            )
            self._observed.fire()

    async def gather_and_store(self) -> None:
        await self._observed.until(lambda: self._unstored)
        await self._agent.clock.sleep(GATHER_S)
        await self.store()

    async def store(self) -> None:
        async with self._storing:
            while True:
                batch = tuple(self._unstored.popleft() for _ in range(min(LARGEST_BATCH, len(self._unstored))))
                await self._send(next(self._batches), batch)
                if len(batch) < LARGEST_BATCH:
                    return

    async def _send(self, name: str, batch: tuple[say.Happening, ...]) -> None:
        """The receiver dates the happenings by `sent_at`, so a report that has had to wait is stamped anew."""
        agent = self._agent
        while True:
            report = say.RecordHistory(batch=name, sent_at=agent.clock.now(), happenings=batch)
            try:
                async with asyncio.timeout(agent.timing.reply_s):
                    await agent.insist(say.KNOWLEDGE, report)
                return
            except TimeoutError:
                await agent.insist(say.KNOWLEDGE, say.AboutDevices())  # returns when it is back
