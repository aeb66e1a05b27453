"""The plant file of a timber mill."""

from typing import Literal

from pydantic import Field

from agents.platform.settings import Timing
from optimizers.patching import Method, Robot, Rules
from plant_sim.mill.generator import Supply
from reactive.mill.layout import Durations, Layout
from reactive.settings import Control, Section


class Scheduling(Section):
    policy: Literal["lookahead", "first-come"] = Field("lookahead", description="How the scheduler chooses.")
    max_wait_s: float = Field(1800.0, gt=0, description="The longest that `lookahead` leaves a panel in the buffer.")


class Simulator(Section):
    noise: float = Field(0.0, ge=0, lt=1, description="Every duration varies evenly by up to this share.")
    supply: Supply = Supply()


class Mill(Section):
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
