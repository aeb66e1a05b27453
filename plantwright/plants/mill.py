"""The plant file of a timber mill."""

from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from agents.management.knowledge.settings import Storage
from agents.platform.settings import Timing
from optimizers.patching import Method, Robot, Rules
from plant_sim.faults import FaultKind, RandomFault
from plant_sim.mill.generator import Supply
from plantwright.plants.deployment import Allowed, ConsoleSettings, Staff, Xmpp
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
    agents: Staff = Staff()
    xmpp: Xmpp | None = None
    access: Allowed = Allowed()
    console: ConsoleSettings = ConsoleSettings()
    storage: Storage = Storage()
    simulator: Simulator = Simulator()

    @model_validator(mode="after")
    def _random_faults_name_devices(self) -> Self:
        for fault in self.simulator.faults:
            if fault.kind is not FaultKind.CRASH and not fault.matching(self.layout.stations()):
                raise ValueError(f"simulator.faults: no machine matches {fault.devices!r}")
        return self

    def with_paths_from(self, folder: Path) -> Self:
        file = self.storage.password_file
        storage = self.storage.model_copy(update={"password_file": file and folder / file})
        xmpp = self.xmpp and self.xmpp.with_paths_from(folder)
        return super().with_paths_from(folder).model_copy(update={"storage": storage, "xmpp": xmpp})

    def tag_layouts(self) -> dict[str, TagLayout]:
        """The lines come last, so that adding one moves no other device's registers."""
        stations = sorted(self.layout.stations().values(), key=lambda station: station.line is not None)
        return {station.name: tag_layout(station.role, self.layout) for station in stations}
