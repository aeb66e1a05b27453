"""The course of a shift, which is the same on either clock: start the agents, wait for the end, sum up."""

import asyncio
import contextlib
from collections.abc import Callable
from typing import Any, cast

from agents.management.machine import MachineAgent
from agents.management.ontology.machines import KNOWLEDGE
from agents.platform.acl import ConversationError
from agents.platform.agent import Platform
from agents.platform.supervisor import Supervisor
from plantwright.failure import RunFailed
from plantwright.plants.roster import MONITOR, child_agents
from plantwright.shift.faults import arrange_faults
from plantwright.shift.kind import Factories, Kind
from plantwright.shift.machinery import Machinery
from plantwright.shift.monitor import MonitorAgent, Picture
from plantwright.shift.summary import ShiftSummary
from reactive.signal import Signal

REST_PLANT_S = 30.0  # for the machines to finish their present steps
FIGURES_S = 20.0

Progress = Callable[[float, Picture], None]


class Shift:
    def __init__(
        self,
        kind: Kind[Any, Any],
        platform: Platform,
        factories: Factories,
        progress: Progress,
        simulator: Machinery | None,
        monitor_name: str = MONITOR,
    ) -> None:
        self.picture = Picture(kind.no_totals)
        self._kind = kind
        self._clock = platform.clock
        self._reply_s = platform.timing.reply_s
        self._progress = progress
        self._news = Signal()
        self._is_ended = False
        self._monitor = monitor_name
        monitor: Factories = {
            monitor_name: lambda: MonitorAgent(
                monitor_name, platform, kind.totals_query, self.picture, self._changed, not platform.clock.virtual
            )
        }
        self.supervisor = Supervisor(factories | monitor)
        self._child_agents = child_agents(kind.plant, list(factories))
        specs, seed, agents = kind.options.faults, kind.options.seed, [*factories, *self._child_agents]
        self.faults = arrange_faults(kind.plant, specs, seed, self._clock, simulator, agents, self._crash)
        kind.changed = self._news.fire

    def end(self) -> None:
        self._is_ended = True
        self._news.fire()

    async def run(self) -> None:
        """Returns when the shift is over. The agents still run."""
        await self.supervisor.start()
        while not self._is_ended:
            seems_over = self._kind.is_over(self.picture.totals)
            if self._kind.has_made_enough(self.picture.totals) or (seems_over and await self._is_over_by_now()):
                return
            if not seems_over:
                await self._news.next()
            elif not self._is_ended:
                await self._news.within(self._reply_s, lambda: self._is_ended)

    async def bring_to_rest(self) -> None:
        machines = [agent for agent in self.supervisor.agents.values() if isinstance(agent, MachineAgent)]
        with contextlib.suppress(TimeoutError):  # one that does not answer is stopped by its own watchdog
            async with asyncio.timeout(self._kind.plant.control.watchdog_s + REST_PLANT_S / self._clock.speed):
                await asyncio.gather(*(agent.come_to_rest() for agent in machines))

    async def summary(self) -> ShiftSummary:
        try:
            async with asyncio.timeout(FIGURES_S):
                monitor = cast(MonitorAgent, self.supervisor.agents[self._monitor])
                totals, records, diagnoses = await monitor.final_figures()
        except TimeoutError:
            raise RunFailed("the knowledge agent does not answer, so there is no summary") from None
        return self._kind.summarise(totals, records, diagnoses, self.restarts())

    def restarts(self) -> int:
        return self.supervisor.restarts.total() + self._kind.child_agent_restarts()

    async def _is_over_by_now(self) -> bool:
        """Totals that were heard earlier, or not yet, may balance only because they know nothing of the last pieces."""
        monitor = self.supervisor.agents[self._monitor]
        try:
            async with asyncio.timeout(2 * self._reply_s):
                return self._kind.is_over(await monitor.call(KNOWLEDGE, self._kind.totals_query))
        except (ConversationError, TimeoutError):
            return False

    def _crash(self, name: str, plant_s: float) -> None:
        if name in self._child_agents:
            self._kind.kill_child_agent(name, plant_s / self._clock.speed)
        else:
            self.supervisor.kill(name, plant_s / self._clock.speed)

    def _changed(self) -> None:
        self._progress(self._clock.now(), self.picture)
        self._news.fire()
