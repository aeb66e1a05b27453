"""A shift on the wall clock, with every message crossing an XMPP server."""

import asyncio
import contextlib
from dataclasses import dataclass
from pathlib import Path

from agents.platform.agent import Platform
from agents.platform.transport import Transport
from agents.platform.xmpp import EmbeddedServer, XmppTransport
from optimizers import patching
from plant_sim.driver import SimulatorDriver
from plantwright.plants import Mill
from plantwright.shift.assembly import mill_agents
from plantwright.shift.machines import open_event_log, panel_supply, simulated_mill
from plantwright.shift.scans import ScanFolder
from plantwright.shift.shift import Options, Progress, Shift, ending_on_signals
from plantwright.shift.state import rewind_events, state_folder
from plantwright.shift.summary import Summary
from reactive.clock import Clock


@dataclass(frozen=True, kw_only=True)
class LiveOptions(Options):
    speed: float = 1.0
    state: Path | None = None


class LiveShift:
    def __init__(
        self, stack: contextlib.ExitStack, mill: Mill, options: LiveOptions, progress: Progress, transport: Transport
    ) -> None:
        supply = panel_supply(mill, options.scans, options.seed)
        state = stack.enter_context(state_folder(options.state))
        saved = state.saved_mill(mill.layout)
        events = stack.enter_context(open_event_log(options.events, append=bool(saved))) if options.events else None
        if events and saved and events.seekable():
            rewind_events(events, saved)
        patching.warm_up(mill.planning)
        clock = Clock(options.speed, saved.mill.seconds if saved else 0.0)
        scans = ScanFolder(state.scans)
        simulator = simulated_mill(mill, clock, supply, events, scans.drop, options.seed, saved.mill if saved else None)
        if options.state:
            state.keep_saved(simulator, events)
        platform = Platform(transport, clock, mill.messages)
        factories = mill_agents(
            mill, platform, SimulatorDriver(simulator.machines), scans, state.database, options.seed
        )
        self.shift = Shift(mill, platform, factories, options, progress, simulator)

    async def run(self) -> Summary:
        try:
            await self.shift.run()
            await self.shift.bring_to_rest()
            return await self.shift.summary()
        finally:
            await self.shift.supervisor.stop()


def run(mill: Mill, options: LiveOptions, progress: Progress) -> Summary:
    async def main() -> Summary:
        async with EmbeddedServer() as server:
            with contextlib.ExitStack() as stack:
                live = LiveShift(stack, mill, options, progress, XmppTransport(server.details))
                with ending_on_signals(live.shift.end):
                    return await live.run()

    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        return runner.run(main())
