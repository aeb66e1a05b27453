"""PLCs with a slip in their half of the handshake: what the exercise says of each, and what a running program does."""

import asyncio

import pytest

from plant_sim.driver import SimulatorDriver
from reactive.device import Order
from reactive.device.exercise import Exercise
from reactive.device.handshake import NO_ECHO, NO_HANDSHAKE
from reactive.drivers.claim import Claim
from reactive.mill.tags import Op
from reactive.settings import Control
from reactive.tags import Result, TagLayout
from tests.plant_sim.bare_mill import BareMill
from tests.support.virtual import virtual


def summing(machine, change):
    """Gives it a checksum that sees other values than those written."""
    right = machine.layout

    class Slipped(TagLayout):
        def checksum(self, frame, epoch):
            return change(right, frame, epoch)

    machine.layout = Slipped(right.arguments, right.readings)


def deaf_to(machine, tag, value=0):
    write = machine.write
    machine.write = lambda values: write({**values, tag: value})


SLIPS = {
    "no echo": lambda machine: deaf_to(machine, "heartbeat"),
    "no check": lambda machine: summing(machine, lambda right, frame, epoch: frame["check"]),
    "other sum": lambda machine: summing(machine, lambda right, frame, epoch: right.checksum(frame, epoch) + 2),
    "no arguments": lambda machine: summing(machine, lambda _, frame, epoch: TagLayout((), ()).checksum(frame, epoch)),
    "mixed up": lambda machine: summing(
        machine,
        lambda right, frame, epoch: right.checksum({**frame, "serial": frame["port"], "port": frame["serial"]}, epoch),
    ),
    "no sign": lambda machine: summing(
        machine, lambda right, frame, epoch: right.checksum({**frame, "serial": abs(frame["serial"])}, epoch)
    ),
    "no enable": lambda machine: deaf_to(machine, "enable"),
    "always enabled": lambda machine: deaf_to(machine, "enable", 1),
    "no watchdog": lambda machine: machine.set_watchdog(1e6),
    "short watchdog": lambda machine: machine.set_watchdog(2.5),
}


async def exercised(plant, name, slip=None):
    exercise = Exercise(name, plant.machines[name].layout, SimulatorDriver(plant.machines), Control(), 4)
    if slip:
        SLIPS[slip](plant.machines[name])
    assert not await exercise.is_in_use()
    await exercise.run()
    return exercise.outcome


@virtual
async def test_a_sound_machine_passes_and_is_left_disabled_with_its_workpiece_untouched():
    plant = BareMill()
    await plant.bring(1, "a.top")
    await asyncio.sleep(10)
    events, outcome, robot = plant.events(), await exercised(plant, "a.top"), plant.machines["a.top"]
    assert (outcome.passed, outcome.failure) == (["heartbeat", "checksum", "START", "stop", "watchdog (6.0 s)"], None)
    assert (plant.events(), robot.status["panel"], robot.status["running"], robot.controls["enable"]) == (
        events,
        1,
        0,
        0,
    )


@pytest.mark.parametrize(
    ("slip", "failure"),
    [
        ("no echo", "heartbeat: `heartbeat_echo` does not follow"),
        ("no check", "checksum: it accepts a command with a wrong `check`"),
        ("other sum", "checksum: it ignores a right command"),
        ("no arguments", "checksum: its sum leaves out the arguments"),
        ("mixed up", "checksum: it ignores a command with arguments"),
        ("no sign", "checksum: it ignores a negative argument"),
        ("no enable", "START: it ended with result 1"),
        ("always enabled", "stop: `running` stays 1"),
        ("no watchdog", "watchdog: it still runs"),
        ("short watchdog", "watchdog: it stopped 2.5 s after"),
    ],
)
@virtual
async def test_the_exercise_names_the_slip(slip, failure):
    assert (await exercised(BareMill(), "a.turner", slip)).failure.startswith(failure)


@virtual
async def test_a_machine_that_has_a_controller_is_known_to_be_in_use():
    plant = BareMill()
    device, _, _ = plant.connect("feeder")
    device.order("hold")
    await asyncio.sleep(5)
    exercise = Exercise("feeder", plant.machines["feeder"].layout, SimulatorDriver(plant.machines), Control(), 4)
    assert await exercise.is_in_use()


@pytest.mark.parametrize(
    ("slip", "cause"),
    [("other sum", "ignores START"), ("mixed up", f"ignores command {Op.EXPECT}"), ("no enable", "`enable` does not")],
)
@virtual
async def test_a_program_names_the_likely_cause_until_the_plc_is_mended(slip, cause):
    plant = BareMill()
    turner = plant.machines["a.turner"]
    layout, write = turner.layout, turner.write
    SLIPS[slip](turner)
    device, _, _ = plant.connect("a.turner")
    await asyncio.sleep(1)
    expecting = asyncio.create_task(device.expect(5))
    await asyncio.sleep(12)
    assert device.cause.startswith(NO_HANDSHAKE) and cause in device.cause
    turner.layout, turner.write = layout, write
    await asyncio.sleep(5)
    await expecting
    assert (await device.expect(5), device.cause) == (Result.OK, "")


@virtual
async def test_a_plc_whose_program_does_not_run_is_not_taken_for_a_lost_link():
    plant = BareMill()
    SLIPS["no echo"](turner := plant.machines["a.turner"])
    device, _, _ = plant.connect(
        "a.turner", Claim(SimulatorDriver(plant.machines), {"a.turner": turner.layout}, Control())
    )
    await asyncio.sleep(12)
    assert device.cause == NO_ECHO
    del turner.write
    await asyncio.sleep(8)
    assert (device.is_running(), device.cause) == (True, "")


@pytest.mark.parametrize("slip", ["other sum", "mixed up", "no enable"])
@virtual
async def test_a_stop_is_no_cure(slip):
    plant = BareMill()
    SLIPS[slip](plant.machines["a.turner"])
    device, _, _ = plant.connect("a.turner")
    await asyncio.sleep(1)
    expecting = asyncio.create_task(device.expect(5))
    await asyncio.sleep(12)
    cause = device.cause
    device.order(Order.STOP)
    await asyncio.sleep(12)
    await expecting
    assert device.is_at_rest() and device.cause == cause and cause.startswith(NO_HANDSHAKE)
