"""The agent of a machine whose commands can be given again without anything being done twice."""

from collections.abc import Awaitable, Callable
from typing import Generic

from agents.management.machine import D, MachineAgent
from agents.management.ontology.diagnoses import SetService
from agents.platform.acl import Done
from agents.platform.agent import handles
from reactive.tags import Result

RETRY_S = 0.1


class WorkerAgent(MachineAgent[D], Generic[D]):
    """Diagnosis takes it out of service and puts it back."""

    in_service = True

    def is_available(self) -> bool:
        return self.in_service and self.device.is_running()

    @handles
    def set_service(self, order: SetService) -> Done:
        self.in_service = order.in_service
        self.status_changed()
        return Done()

    async def see_through(self, give: Callable[[], Awaitable[Result]]) -> Result:
        """Gives a command until it ends without being interrupted."""
        while (result := await give()) is Result.INTERRUPTED:
            await self.running_again()
        return result

    async def running_again(self) -> None:
        await self.clock.sleep(RETRY_S)
        await self.device.changed.until(self.device.is_running)
