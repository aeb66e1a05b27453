"""The agent that lets the console make simulated machines fail, from any host."""

from collections.abc import Collection

from pydantic import Field

from agents.platform.acl import Action, Content, Done, Query, Refused
from agents.platform.agent import Agent, Platform, handles
from plant_sim.faults import FaultKind, Faults

SIMULATOR = "simulator"


class MachineFaults(Content):
    machines: dict[str, tuple[FaultKind, ...]]  # every simulated machine


class PresentFaults(Query[MachineFaults]):
    pass


class InjectFault(Action[Done]):
    device: str
    kind: FaultKind
    seconds: float | None = Field(None, gt=0, le=1e7)


class Repair(Action[Done]):
    device: str


class SimulatorAgent(Agent):
    def __init__(self, platform: Platform, faults: Faults, machines: Collection[str]) -> None:
        super().__init__(SIMULATOR, platform)
        self._faults = faults
        self._machines = machines

    async def setup(self) -> None:
        self._faults.changed = lambda: self.changed(PresentFaults)
        self.offer(SIMULATOR)

    @handles
    def present_faults(self, _: PresentFaults) -> MachineFaults:
        active = self._faults.active
        return MachineFaults(machines={name: tuple(k for its, k in active if its == name) for name in self._machines})

    @handles
    def inject(self, order: InjectFault) -> Done:
        self._faults.inject(self._simulated(order.device), order.kind, order.seconds)
        return Done()

    @handles
    def repair(self, order: Repair) -> Done:
        self._faults.repair(self._simulated(order.device))
        return Done()

    def _simulated(self, device: str) -> str:
        if device not in self._machines:
            raise Refused(f"{device} is not in the built-in simulator")
        return device
