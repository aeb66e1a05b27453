"""A sequencer for work that is too long for the machine's table."""

import abc

from reactive.blocks import BasicBlock, Chart, Resource, Transition
from reactive.tags import Command, Result, Values


class InParts(BasicBlock, abc.ABC):
    """Sends a job one table at a time. Each part begins at the machine's own count, so no step is made twice."""

    inputs = ("REQUEST", "UPDATE", "ENDED")
    outputs = ("NEXT", "DONE")

    def __init__(self, resource: Resource) -> None:
        super().__init__(resource)
        self.job = self.command = Command(0, {})
        self.machine: Values = {}
        self.result = Result.OK

    @abc.abstractmethod
    def next_part(self) -> Command: ...

    @abc.abstractmethod
    def has_more(self) -> bool:
        """Asked after a part that went well."""

    def _send(self) -> None:
        self.command = self.next_part()
        self.emit("NEXT")

    chart = Chart(
        "ready",
        [
            Transition("ready", "sending", on="REQUEST"),
            Transition("sending", "sending", on="ENDED", when=lambda b: b.result is Result.OK and b.has_more()),
            Transition("sending", "ready", on="ENDED"),
        ],
        {"sending": _send, "ready": lambda b: b.emit("DONE")},
    )
