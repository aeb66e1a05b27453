"""A shift on the wall clock, with every message crossing an XMPP server."""

import asyncio
import contextlib

from agents.platform.agent import Platform
from agents.platform.transport import Transport
from agents.platform.xmpp import EmbeddedServer, XmppTransport
from plantwright.files import BadInput
from plantwright.plants import Mill
from plantwright.shift.assembly import mill_agents, warm_up
from plantwright.shift.machines import simulated_mill
from plantwright.shift.options import Options
from plantwright.shift.plcs import Switchboard
from plantwright.shift.scans import ScanFolder
from plantwright.shift.shift import Progress, Shift
from plantwright.shift.signals import ending_on_signals
from plantwright.shift.state import state_folder
from plantwright.shift.summary import Summary
from plantwright.shift.tuning import tuned_interpreter
from reactive.clock import Clock


class LiveShift:
    def __init__(
        self, stack: contextlib.ExitStack, mill: Mill, options: Options, progress: Progress, transport: Transport
    ) -> None:
        real = {device for wiring in mill.real_wirings().values() for device in wiring}
        simulated = [name for name in mill.layout.stations() if name not in real]
        _refuse_what_needs_the_simulator(options, simulated)
        state = stack.enter_context(state_folder(options.state))
        scans = ScanFolder(options.scan_dir or state.scans)
        warm_up(mill)
        kept_in = state if options.state else None
        simulator = simulated_mill(stack, mill, options, scans.drop, simulated, kept_in) if simulated else None
        platform = Platform(transport, simulator.floor.clock if simulator else Clock(options.speed), mill.messages)
        self._switchboard = Switchboard(mill, simulator.machines if simulator else {})
        factories = mill_agents(mill, platform, self._switchboard, scans, state.database, options.seed)
        self.simulator = simulator
        self.shift = Shift(mill, platform, factories, options, progress, simulator)

    async def run(self) -> Summary:
        try:
            await self.shift.run()
            await self.shift.bring_to_rest()
            return await self.shift.summary()
        finally:
            await self.shift.supervisor.stop()
            await self._switchboard.close()


def _refuse_what_needs_the_simulator(options: Options, simulated: list[str]) -> None:
    if "scanner" not in simulated and options.scan_dir is None:
        raise BadInput("--scan-dir", "the scanner is on a PLC, so name the folder in which it drops its scans")
    if "scanner" not in simulated and options.scans:
        raise BadInput("--scans", "the scanner is on a PLC; to simulate that, give this file to plc-sim")
    if not simulated and options.events:
        raise BadInput("--events", "only simulated machines write events; give this option to plc-sim")


def run(mill: Mill, options: Options, progress: Progress) -> Summary:
    async def main() -> Summary:
        async with EmbeddedServer() as server:
            with contextlib.ExitStack() as stack:
                live = LiveShift(stack, mill, options, progress, XmppTransport(server.details))
                with ending_on_signals(live.shift.end), tuned_interpreter():
                    return await live.run()

    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        return runner.run(main())
