"""The simulated machines as a PLC of their own, behind a real server."""

import asyncio
import contextlib
import importlib
import logging
from collections.abc import Callable
from typing import NamedTuple

from plantwright.failure import RunFailed
from plantwright.files.validation import Mismatch
from plantwright.plants import Mill
from plantwright.shift.faults import arrange_faults
from plantwright.shift.machines import simulated_mill
from plantwright.shift.options import Options
from plantwright.shift.scans import ScanFolder
from plantwright.shift.signals import ending_on_signals
from plantwright.shift.state import state_folder
from plantwright.shift.tuning import tuned_interpreter

log = logging.getLogger(__name__)


class Listening(NamedTuple):
    plc: str  # its name in the plant file
    protocol: str
    host: str
    port: int


async def serve(mill: Mill, options: Options, where: Listening, ready: Callable[[], None]) -> None:
    """Until Ctrl-C or SIGTERM."""
    wiring = mill.wirings()[where.plc]
    mill.addresses(where.plc, where.protocol)
    if "scanner" in wiring and options.scan_dir is None:
        log.warning("without --scan-dir the scans go nowhere, and every panel will be held")
    drop_scan = ScanFolder(options.scan_dir).drop if options.scan_dir else lambda serial, scan: None
    server, ended = importlib.import_module(f"plant_sim.servers.{where.protocol}"), asyncio.Event()
    with contextlib.ExitStack() as stack:
        state = stack.enter_context(state_folder(options.state)) if options.state else None
        simulator = simulated_mill(stack, mill, options, drop_scan, wiring, state)
        arrange_faults(mill, options.faults, options.seed, simulator.floor.clock, simulator)
        async with contextlib.AsyncExitStack() as serving:
            try:
                await serving.enter_async_context(
                    server.serve(mill.plc(where.plc), wiring, simulator.machines, where.host, where.port)
                )
            except OSError as error:
                raise RunFailed(f"cannot listen on {where.host}:{where.port}: {error.strerror or error}") from None
            except ValueError as error:
                raise Mismatch(("plcs", where.plc, where.protocol), str(error)) from None
            with ending_on_signals(ended.set), tuned_interpreter():
                ready()
                await ended.wait()
