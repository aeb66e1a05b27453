"""A moisture meter. A patch would not hold in wet wood, so such a panel is held before it reaches a line."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from plantwright.extending import Settings
from plantwright.extending.machines import Machine, Program, Result, SimulatedMachine, Steps, Tag, TagType


class MeterSettings(Settings):
    wettest_percent: float = Field(12.0, gt=0, lt=100)
    density_kg_m3: int = Field(450, ge=200, le=1200)
    simulated_mean_percent: float = Field(10.0, gt=0, lt=100)


class MeterProgram(Program):
    """Turns the tags into the agent's terms."""

    async def measure(self, serial: int, density_kg_m3: int) -> Result:
        return await self.work(serial, density=density_kg_m3)

    @property
    def moisture_percent(self) -> float:
        return float(self.machine["moisture"] / 10)


class SimulatedMeter(SimulatedMachine):
    """What the PLC does on WORK."""

    settings: MeterSettings

    def work(self, panel_id: str, arguments: Mapping[str, Any]) -> Steps:
        if not arguments["density"]:
            return Result.BAD_ARGUMENT
        yield self.work_s
        percent = self.random.gauss(self.settings.simulated_mean_percent, 1.5)
        self.status["moisture"] = max(0, round(10 * percent))
        return Result.OK


class MoistureMeter(Machine[MeterProgram]):
    """The agent."""

    arguments = (Tag("density", TagType.UINT, "Of the wood, in kg/m3."),)
    readings = (Tag("moisture", TagType.UINT, "Of the last panel measured, in tenths of a percent."),)
    program = MeterProgram
    simulated = SimulatedMeter
    settings: MeterSettings

    async def work(self, serial: int) -> Result:
        return await self.device.measure(serial, self.settings.density_kg_m3)

    async def finish(self, serial: int) -> None:
        percent = self.device.moisture_percent
        if percent > self.settings.wettest_percent:
            await self.hold(serial, f"it is too wet: {percent:.1f}%")
