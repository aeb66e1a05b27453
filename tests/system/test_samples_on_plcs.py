"""Every sample's machines behind the servers of `plc-sim`."""

import asyncio
import contextlib

import pytest

from plantwright.kinds import KINDS
from plantwright.plants import load_plant
from plantwright.shift.kind import kind_of
from plantwright.shift.options import Options
from tests.reactive.drivers.plcs import PROTOCOLS, ServedPlc


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("sample", KINDS)
def test_the_tags_are_served_and_pass_the_drivers_check(sample, protocol):
    plant = load_plant(sample)

    async def findings():
        with contextlib.ExitStack() as stack:
            machines = kind_of(plant, Options()).simulate(stack).machines
            layouts = plant.tag_layouts()
            assert {name: machine.layout for name, machine in machines.items()} == layouts
            async with ServedPlc(protocol, {name: machines[name] for name in layouts}) as plc:
                driver = plc.driver()
                try:
                    return await driver.check()
                finally:
                    await driver.close()

    assert asyncio.run(findings()) == []
