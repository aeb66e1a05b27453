"""The controller's half of the command handshake."""

from reactive.blocks import BasicBlock, Chart, Resource, Transition
from reactive.tags import START, Command, Result, TagLayout, Values, next_number


class Handshake(BasicBlock):
    """Issues one command at a time, and repeats the writes until the PLC accepts it or no longer can.

    A command is never issued anew from here: after INTERRUPTED, the tags tell the caller what is left to do.
    """

    inputs = ("REQUEST", "START", "UPDATE", "TICK")
    outputs = ("WRITE", "DONE")

    def __init__(self, resource: Resource, layout: TagLayout) -> None:
        super().__init__(resource)
        self.command = Command(START, {})
        self.machine: Values = {}
        self.online = False
        self.frame: Values = {}
        self.result = Result.OK
        self._layout = layout
        self._epoch = 0

    def _issue(self, command: Command) -> None:
        self._epoch = self.machine["epoch"]
        self.frame = self._layout.frame(command, next_number(self.machine["accepted"]), self._epoch)

    def _end(self, result: Result) -> None:
        self.result = result
        if self.frame["command"] != START:
            self.emit("DONE")

    def _turn_down(self) -> None:
        self.result = Result.INTERRUPTED
        self.emit("DONE")

    def _reported_result(self) -> Result:
        code = self.machine["result"]
        return Result(code) if code <= max(Result) else Result.INTERRUPTED

    def _is_accepted(self) -> bool:
        return bool(self.machine["accepted"] == self.frame["sequence"])

    def _is_done(self) -> bool:
        return self.online and self.machine["done"] == self.frame["sequence"] and self._is_accepted()

    def _is_void(self) -> bool:
        """The link is gone, or the PLC has moved on and will ignore the frame."""
        if not self.online:
            return True
        still_due = self.machine["epoch"] == self._epoch and (
            next_number(self.machine["accepted"]) == self.frame["sequence"]
        )
        return not still_due and not self._is_accepted()

    chart = Chart(
        "ready",
        [
            Transition("ready", "issuing", on="REQUEST", when=lambda b: b.online and b.machine["running"]),
            Transition("ready", "turning down", on="REQUEST"),
            Transition("ready", "starting", on="START", when=lambda b: b.online),
            Transition(("issuing", "starting"), "writing"),
            Transition("writing", "waiting"),
            Transition("waiting", "busy", on="REQUEST"),
            Transition("busy", "waiting"),
            Transition("waiting", "done", when=_is_done),
            Transition("waiting", "void", when=_is_void),
            Transition("waiting", "writing", on="TICK", when=lambda b: not b._is_accepted()),
            Transition(("done", "void", "turning down"), "ready"),
        ],
        {
            "issuing": lambda b: b._issue(b.command),
            "starting": lambda b: b._issue(Command(START, {})),
            "writing": lambda b: b.emit("WRITE"),
            "done": lambda b: b._end(b._reported_result()),
            "void": lambda b: b._end(Result.INTERRUPTED),
            "turning down": _turn_down,
            "busy": _turn_down,
        },
    )
