"""What the agent of any machine does: keep its device program, take orders and report."""

from typing import Generic, TypeVar

from agents.management.ontology.machines import MACHINE, Activity, MachineStatus, Operate, Status
from agents.platform.acl import Done
from agents.platform.agent import Agent, Platform, handles
from reactive.device import Device, Order, State

D = TypeVar("D", bound=Device)


class MachineAgent(Agent, Generic[D]):
    """The proactive half of the paper's automation agent; `device` is the reactive half."""

    def __init__(self, platform: Platform, device: D) -> None:
        super().__init__(device.name, platform)
        self.device = device

    def services(self) -> tuple[str, ...]:
        return (MACHINE,)

    def describe(self, state: str, at_rest: Activity | None) -> Status:
        """The machine's status. `at_rest` is its activity if it is not running."""
        return Status(state=state, activity=at_rest or Activity.STARVED, cause=self.device.cause)

    async def setup(self) -> None:
        self.device.open(self.status_changed, self.crash)
        self.offer(*self.services())

    async def teardown(self) -> None:
        self.device.close()

    async def come_to_rest(self) -> None:
        """Lets the machine finish its present step, and stops it."""
        self.device.order(Order.STOP)
        await self.device.changed.until(self.device.is_at_rest)

    def status_changed(self) -> None:
        self.changed(MachineStatus)

    @handles
    def status(self, _: MachineStatus) -> Status:
        state = self.device.state
        faulted = state in (State.ABORTING, State.ABORTED)
        at_rest = None if state is State.EXECUTE else Activity.FAULTED if faulted else Activity.STOPPED
        return self.describe(state.label, at_rest)

    @handles
    def operate(self, request: Operate) -> Done:
        self.device.order(request.order)
        return Done()
