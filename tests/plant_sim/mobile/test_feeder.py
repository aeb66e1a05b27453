"""A simulated feeder really uses its parts up."""

import asyncio
import io
import json

import pytest

from plant_sim.driver import SimulatorDriver
from plant_sim.events import EventLog
from plant_sim.mobile.feeding.feeder import Feeder
from reactive.clock import Clock
from reactive.device import Order
from reactive.mobile.feeding.layout import FeederLayout
from reactive.mobile.feeding.programs import FeederProgram
from reactive.settings import Control
from tests.support.virtual import virtual


def running_feeder(resume=None):
    clock, log = Clock(), io.StringIO()
    sizes = FeederLayout(max_parts=100, min_parts=40, seconds_per_part=0.5)
    feeder = Feeder("feeder", sizes, clock, EventLog(clock, log), 6.0, resume)
    program = FeederProgram("feeder", SimulatorDriver({"feeder": feeder}), clock, Control())
    program.open(lambda: None, pytest.fail)
    return feeder, program, lambda: [json.loads(line) for line in log.getvalue().splitlines()]


@virtual
async def test_the_machine_stands_from_the_last_part_until_a_refill():
    feeder, program, events = running_feeder()
    await asyncio.sleep(80)
    assert (program.count("level"), program.count("used")) == (0, 100)
    feeder.refill()
    await asyncio.sleep(100)
    assert [(event["event"], event["t"]) for event in events()] == [("empty", 50), ("filled", 80), ("empty", 110)]
    assert (program.count("used"), program.count("refills")) == (160, 1)


@virtual
async def test_what_does_not_fit_stays_in_the_carrier():
    feeder, _, events = running_feeder()
    await asyncio.sleep(5)
    feeder.refill()
    assert (events()[0]["parts"], feeder.snapshot().level) == (10, pytest.approx(100))


@virtual
async def test_nothing_is_drawn_while_jammed_or_held():
    feeder, program, _ = running_feeder()
    for change in (
        lambda: feeder.set_jammed(True),
        lambda: feeder.set_jammed(False),
        lambda: program.order(Order.HOLD),
        lambda: None,
    ):
        await asyncio.sleep(7)
        change()
    assert feeder.snapshot().level == pytest.approx(100 - 2 * 14)


@virtual
async def test_a_resumed_feeder_keeps_its_level_rate_and_count():
    feeder, program, _ = running_feeder()
    await asyncio.sleep(35)
    feeder.refill()
    await program.set_rate(2)
    _, program, events = running_feeder(feeder.snapshot())
    await asyncio.sleep(200)
    assert (events()[0]["t"], program.count("refills")) == (180, 1)
