"""The plant file of a timber mill."""

from typing import Literal

from pydantic import Field

from agents.platform.settings import Timing
from optimizers.patching import Method, Robot, Rules
from plant_sim.faults import RandomFault
from plant_sim.mill.generator import Supply
from plantwright.plants.wiring import Wired
from reactive.mill.layout import Durations, Layout
from reactive.mill.tags import tag_layout
from reactive.settings import Control, Section
from reactive.tags import TagLayout


class Scheduling(Section):
    policy: Literal["lookahead", "first-come"] = Field("lookahead", description="How the scheduler chooses.")
    max_wait_s: float = Field(1800.0, gt=0, description="The longest that `lookahead` leaves a panel in the buffer.")


class Simulator(Section):
    noise: float = Field(0.0, ge=0, lt=1, description="Every duration varies evenly by up to this share.")
    supply: Supply = Supply()
    faults: tuple[RandomFault, ...] = ()


class Mill(Wired):
    kind: Literal["mill"]
    layout: Layout = Layout()
    durations: Durations = Durations()
    patch: Rules = Rules()
    robot: Robot = Robot()
    planning: Method = Method()
    scheduling: Scheduling = Scheduling()
    control: Control = Control()
    messages: Timing = Timing()
    simulator: Simulator = Simulator()

    def tag_layouts(self) -> dict[str, TagLayout]:
        """The lines come last, so that adding one moves no other device's registers."""
        stations = sorted(self.layout.stations().values(), key=lambda station: station.line is not None)
        return {station.name: tag_layout(station.role, self.layout) for station in stations}
