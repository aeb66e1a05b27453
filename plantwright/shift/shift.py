"""The course of a shift, which is the same on either clock: start the agents, wait for the end, sum up."""

import asyncio
import contextlib
from collections.abc import Callable
from typing import cast

from agents.management.machine import MachineAgent
from agents.platform.agent import Platform
from agents.platform.supervisor import Supervisor
from plant_sim.mill.mill import SimulatedMill
from plantwright.failure import RunFailed
from plantwright.plants import Mill
from plantwright.shift.assembly import Factories
from plantwright.shift.faults import arrange_faults
from plantwright.shift.monitor import MonitorAgent, Picture
from plantwright.shift.options import Options
from plantwright.shift.roster import MONITOR
from plantwright.shift.summary import Summary, summarise
from reactive.mill.layout import Role
from reactive.signal import Signal

REST_PLANT_S = 30.0  # for the machines to finish their present steps
FIGURES_S = 20.0

Progress = Callable[[float, Picture], None]


class Shift:
    def __init__(
        self,
        mill: Mill,
        platform: Platform,
        factories: Factories,
        options: Options,
        progress: Progress,
        simulator: SimulatedMill | None,
        monitor_name: str = MONITOR,
    ) -> None:
        self.picture = Picture()
        self._mill = mill
        self._clock = platform.clock
        self._panels = options.panels
        self._progress = progress
        self._simulator = simulator
        self._fetched_before = simulator.floor.fetched if simulator else 0
        self._news = Signal()
        self._is_ended = False
        self._monitor = monitor_name
        monitor: Factories = {
            monitor_name: lambda: MonitorAgent(
                monitor_name, platform, self.picture, self._changed, not platform.clock.virtual
            )
        }
        self.supervisor = Supervisor(factories | monitor)
        self.faults = arrange_faults(mill, options.faults, options.seed, self._clock, simulator, factories, self._crash)

    def end(self) -> None:
        self._is_ended = True
        self._news.fire()

    async def run(self) -> None:
        """Returns when the shift is over. The agents still run."""
        await self.supervisor.start()
        await self._news.until(self._is_over)

    async def bring_to_rest(self) -> None:
        machines = [agent for agent in self.supervisor.agents.values() if isinstance(agent, MachineAgent)]
        with contextlib.suppress(TimeoutError):  # one that does not answer is stopped by its own watchdog
            async with asyncio.timeout(self._mill.control.watchdog_s + REST_PLANT_S / self._clock.speed):
                await asyncio.gather(*(agent.come_to_rest() for agent in machines))

    async def summary(self) -> Summary:
        try:
            async with asyncio.timeout(FIGURES_S):
                monitor = cast(MonitorAgent, self.supervisor.agents[self._monitor])
                totals, records, diagnoses = await monitor.final_figures()
        except TimeoutError:
            raise RunFailed("the knowledge agent does not answer, so there is no summary") from None
        robots = [name for name, station in self._mill.layout.stations().items() if station.role is Role.ROBOT]
        return summarise(totals, records, diagnoses, robots, self.supervisor.restarts.total())

    def _crash(self, name: str, plant_s: float) -> None:
        self.supervisor.kill(name, plant_s / self._clock.speed)

    def _changed(self) -> None:
        self._progress(self._clock.now(), self.picture)
        self._news.fire()

    def _is_over(self) -> bool:
        totals = self.picture.totals
        if self._is_ended or (self._panels is not None and totals.out >= self._panels):
            return True
        if self._simulator is None or not self._simulator.is_drained():
            return False
        # Totals that come late may balance only because they know nothing of the last panels.
        return totals.out == totals.panels_in >= self._simulator.floor.fetched - self._fetched_before
