"""Product agents under an agent's supervision, each until its work is over."""

import asyncio
from collections.abc import Callable, Iterator

from agents.grid.messages import AwaitEnd, Progress
from agents.platform.acl import Refused
from agents.platform.agent import Agent
from agents.platform.supervisor import Supervisor


class Crew:
    def __init__(self, owner: Agent) -> None:
        self._owner = owner
        self._supervisors: list[Supervisor] = []
        self._earlier_restarts = 0

    @property
    def restarts(self) -> int:
        return self._earlier_restarts + sum(map(_restarts, self._supervisors))

    def agents(self) -> Iterator[tuple[Supervisor, Agent]]:
        """With those that they supervise in turn."""
        for supervisor in self._supervisors:
            for agent in supervisor.agents.values():
                yield supervisor, agent
                yield from agent.crew.agents()

    async def employ(self, name: str, serial: int, factory: Callable[[], Agent]) -> Progress:
        supervisor = Supervisor({name: factory})
        self._supervisors.append(supervisor)
        try:
            await supervisor.start()
            while True:
                try:
                    return await self._owner.persist(supervisor.agents[name].address, AwaitEnd(serial=serial))
                except Refused:
                    await asyncio.sleep(self._owner.timing.reply_s)
        finally:
            self._earlier_restarts += _restarts(supervisor)
            self._supervisors.remove(supervisor)
            await asyncio.shield(supervisor.stop())


def _restarts(supervisor: Supervisor) -> int:
    return supervisor.restarts.total() + sum(int(agent.crew.restarts) for agent in supervisor.agents.values())
