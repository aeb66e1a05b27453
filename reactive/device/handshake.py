"""The controller's half of the command handshake."""

import math

from reactive.blocks import BasicBlock, Chart, Resource, Transition
from reactive.settings import Control
from reactive.tags import START, Command, Result, TagLayout, Values, next_number

NO_HANDSHAKE = "its PLC is reached but accepts no command"  # begins each of the causes below
NO_ECHO = (
    f"{NO_HANDSHAKE}: `heartbeat_echo` does not follow `heartbeat`. Most likely the PLC's program does not run, "
    "or one of the two has a wrong address"
)
_IGNORES_START = (
    f"{NO_HANDSHAKE}: it echoes the heartbeat and ignores START. Most likely its checksum is wrong, "
    "or else the address of `epoch`, `command`, `check`, `sequence` or `accepted`"
)
_IGNORES_ARGUMENTS = (
    f"{NO_HANDSHAKE}: it took START, whose arguments are 0, and ignores command {{}}. Most likely its checksum has "
    "the arguments in another order or sign, or else their addresses or word order are wrong"
)
_NEVER_ENDS_START = (
    f"{NO_HANDSHAKE}: it takes START and never ends it. Most likely it does not copy `accepted` to `done`"
)
_NEVER_RUNS = (
    f"{NO_HANDSHAKE}: it ends each START without `running`. Most likely `enable` does not reach it, "
    "its watchdog is shorter than `control.heartbeat_s`, or it does not set `running`"
)
_LONGEST_PATIENCE_S = 6.0  # a plant may have set its watchdog to "never"


class Handshake(BasicBlock):
    """Issues one command at a time, and repeats the writes until the PLC accepts it or no longer can.

    A command is never issued anew from here: after INTERRUPTED, the tags tell the caller what is left to do.
    """

    inputs = ("REQUEST", "START", "UPDATE", "TICK")
    outputs = ("WRITE", "DONE", "TROUBLE")

    def __init__(self, resource: Resource, layout: TagLayout, control: Control) -> None:
        super().__init__(resource)
        self.command = Command(START, {})
        self.machine: Values = {}
        self.online = False
        self.frame: Values = {}
        self.result = Result.OK
        self._layout = layout
        self._epoch = 0
        self.trouble = ""
        self._vain_beats = 0
        self._patience = max(3, math.ceil(min(control.watchdog_s, _LONGEST_PATIENCE_S) / control.heartbeat_s))
        self._starts = 0  # issued since the machine last ran

    def receive(self, event: str) -> None:
        super().receive(event)
        if self._starts and self.machine["running"]:
            self._starts = 0
        if event == "TICK" or self._vain_beats:
            self._watch(is_beat=event == "TICK")

    def _watch(self, is_beat: bool) -> None:
        """Counts beats, not seconds, so that a pause of our own is not blamed on the PLC."""
        suspicion = self._suspicion()
        self._vain_beats = self._vain_beats + is_beat if suspicion else 0
        trouble = suspicion if self._vain_beats >= self._patience else ""
        # The first stands while START is repeated, and a stop that voids the command is no cure.
        stands = self.trouble and (trouble or self._only_stands())
        if trouble != self.trouble and not stands:
            self.trouble = trouble
            self.emit("TROUBLE")

    def _only_stands(self) -> bool:
        return self.online and not self.machine["fault"] and not self.machine["running"]

    def _suspicion(self) -> str:
        if not self.online or not self.frame or self.machine["fault"]:
            return ""
        if self.frame["command"] != START:
            is_ignored = self.state == "waiting" and not self._is_accepted()
            return _IGNORES_ARGUMENTS.format(self.frame["command"]) if is_ignored else ""
        if self.machine["running"] and self.state != "waiting":
            return ""
        if self.state == "waiting" and not self._is_accepted():
            return _NEVER_RUNS if self._starts > 1 else _IGNORES_START
        return _NEVER_ENDS_START if self.state == "waiting" else _NEVER_RUNS if self._starts > 1 else ""

    def _issue(self, command: Command) -> None:
        self._starts += command.code == START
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
