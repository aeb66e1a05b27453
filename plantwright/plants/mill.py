"""The plant file of a timber mill."""

from typing import Literal, Self, get_args

from pydantic import Field

from optimizers.patching import Method, Robot, Rules
from plant_sim.mill.generator import Supply
from plantwright.plants.deployment import Staff
from plantwright.plants.plant import Plant, Simulator
from reactive.mill.layout import Durations, Layout
from reactive.mill.tags import tag_layout
from reactive.settings import Section
from reactive.tags import TagLayout

PolicyName = Literal["lookahead", "first-come"]


class Scheduling(Section):
    policy: PolicyName = Field("lookahead", description="How the scheduler chooses.")
    max_wait_s: float = Field(1800.0, gt=0, description="The longest that `lookahead` leaves a panel in the buffer.")


class MillSimulator(Simulator):
    supply: Supply = Supply()


class Mill(Plant):
    kind: Literal["mill"]
    layout: Layout = Layout()
    durations: Durations = Durations()
    patch: Rules = Rules()
    robot: Robot = Robot()
    planning: Method = Method()
    scheduling: Scheduling = Scheduling()
    agents: Staff = Staff()
    simulator: MillSimulator = MillSimulator()

    def machine_names(self) -> list[str]:
        return list(self.layout.stations())

    def groups(self) -> dict[str, list[str]]:
        return {
            "management": ["directory", "knowledge", "scheduler", "diagnosis", "console"],
            "planners": self.agents.planner_names(),
            "automation": [*self.machine_names(), "simulator"],
        }

    def outline(self) -> str:
        return f"lines: {', '.join(self.layout.lines)}"

    def with_policy(self, policy: str) -> Self:
        self._need_policy(policy, get_args(PolicyName))
        return self.model_copy(update={"scheduling": self.scheduling.model_copy(update={"policy": policy})})

    def tag_layouts(self) -> dict[str, TagLayout]:
        """The lines come last, so that adding one moves no other device's registers."""
        stations = sorted(self.layout.stations().values(), key=lambda station: station.line is not None)
        return {station.name: tag_layout(station.role, self.layout) for station in stations}
