"""A shift on the virtual clock."""

import asyncio
import contextlib
from collections.abc import Callable

from agents.platform.agent import Platform
from agents.platform.memory import MemoryTransport
from plant_sim.driver import SimulatorDriver
from plantwright.failure import RunFailed
from plantwright.plants import Mill
from plantwright.report.facts import Facts, gather
from plantwright.shift.assembly import mill_agents
from plantwright.shift.machines import simulated_mill
from plantwright.shift.options import Options
from plantwright.shift.roster import MONITOR
from plantwright.shift.scans import ScansInMemory
from plantwright.shift.shift import Progress, Shift
from plantwright.shift.signals import ending_on_signals
from plantwright.shift.state import state_folder
from plantwright.shift.summary import Summary
from plantwright.shift.tuning import tuned_interpreter
from reactive.virtual_loop import VirtualLoop

STALL_S = 3600.0

Report = Callable[[Facts], None]


class Simulation:
    """Built on a running `VirtualLoop`. Its parts are open, so that a test can disturb them."""

    def __init__(
        self,
        stack: contextlib.ExitStack,
        mill: Mill,
        options: Options,
        progress: Progress = lambda seconds, picture: None,
        transport: MemoryTransport | None = None,
    ) -> None:
        state, scans = stack.enter_context(state_folder(None)), ScansInMemory()
        self.mill = simulated_mill(stack, mill, options, scans.drop)
        self.platform = Platform(transport or MemoryTransport(), self.mill.floor.clock, mill.messages)
        driver = SimulatorDriver(self.mill.machines)
        factories = mill_agents(mill, self.platform, driver, scans, state.database, options.seed)
        self._has_stalled = False
        self.shift = Shift(mill, self.platform, factories, options, progress, self.mill)

    async def run(self, hours: float | None = None, report: Report | None = None) -> Summary:
        """`report` is called however the shift ends, even if it stalls."""
        if hours is not None:
            self.platform.clock.call_at(3600 * hours, self.shift.end)
        else:
            self._end_if_stalled(None)
        try:
            await self.shift.run()
            self.mill.floor.log.end()
            summary = await self.shift.summary()
            if report:
                report(await self._facts(summary))
        finally:
            await self.shift.supervisor.stop()
        if self._has_stalled:
            raise RunFailed(f"no panel has left for {STALL_S:g} s and no repair is due\n{summary.as_text()}")
        return summary

    async def _facts(self, summary: Summary) -> Facts:
        return await gather(
            self.shift.supervisor.agents[MONITOR],
            self.mill.floor.layout,
            summary,
            supply_ran_out=not self.mill.machines["inbound"].status["waiting"],
            has_stalled=self._has_stalled,
        )

    def _end_if_stalled(self, out_before: int | None) -> None:
        """Without this, a jam that nobody repairs would keep the simulation going for ever."""
        out = self.shift.picture.totals.out
        if out == out_before and not self.shift.faults.repairs_due:
            self._has_stalled = True
            self.shift.end()
        self.platform.clock.call_later(STALL_S, lambda: self._end_if_stalled(out))


def simulate(
    mill: Mill, options: Options, hours: float | None, progress: Progress, report: Report | None = None
) -> Summary:
    async def main() -> Summary:
        with contextlib.ExitStack() as stack:
            simulation = Simulation(stack, mill, options, progress)
            with ending_on_signals(simulation.shift.end), tuned_interpreter():
                return await simulation.run(hours, report)

    with asyncio.Runner(loop_factory=VirtualLoop) as runner:
        return runner.run(main())
