"""A device's PackML state, and with it the way into and out of the safe state."""

import enum
from collections.abc import Callable

from reactive.blocks import BasicBlock, Chart, Resource, Transition
from reactive.tags import Values


class State(enum.IntEnum):
    CLEARING = 1
    STOPPED = 2
    STARTING = 3
    IDLE = 4
    SUSPENDED = 5
    EXECUTE = 6
    STOPPING = 7
    ABORTING = 8
    ABORTED = 9
    HOLDING = 10
    HELD = 11
    UNHOLDING = 12
    SUSPENDING = 13
    UNSUSPENDING = 14
    RESETTING = 15
    COMPLETING = 16
    COMPLETE = 17

    @property
    def label(self) -> str:
        return self.name.capitalize()


class Order(enum.StrEnum):
    """What an operator or an agent can ask of a device."""

    HOLD = "hold"
    UNHOLD = "unhold"
    STOP = "stop"
    RESET = "reset"


NO_LINK = "no link to the PLC, or no heartbeat from it"
_ENABLED = (State.STARTING, State.EXECUTE, State.UNHOLDING)
_IN_USE = (State.IDLE, *_ENABLED, State.HOLDING, State.HELD)


class Mode(BasicBlock):
    """Keeps the machine enabled only while all is well.

    Every start goes through a stop, so that whatever an earlier controller left running has ended first.
    An order stands until the next one: a machine that was held before a fault stays at rest after it.
    """

    inputs = ("UPDATE", "TICK", "ORDER")
    outputs = ("STATE", "START")

    def __init__(self, resource: Resource, needs_operator: Callable[[Values], bool]) -> None:
        super().__init__(resource)
        self.machine: Values = {}
        self.online = False
        self.order = Order.RESET
        self.enable = 0
        self.cause = ""
        self._needs_operator = needs_operator
        self._held = self._stopped = self._cleared = False

    def receive(self, event: str) -> None:
        if event == "ORDER":
            self._note_order()
        elif event == "TICK" and self.state is State.EXECUTE and self.online:
            return  # by far the commonest event, and no transition can come of it
        super().receive(event)

    def enter(self) -> None:
        self.enable = int(self.state in _ENABLED)
        self.emit("STATE")
        super().enter()

    def _note_order(self) -> None:
        if self.order in (Order.HOLD, Order.UNHOLD):
            self._held = self.order is Order.HOLD
        else:
            self._cleared = self.order is Order.RESET and (self._stopped or self.state is State.ABORTED)
            self._stopped = self.order is Order.STOP

    def _is_well(self) -> bool:
        return self.online and not self.machine["fault"]

    def _is_at_rest(self) -> bool:
        return self.online and not self.machine["running"] and self.machine["accepted"] == self.machine["done"]

    def _awaits_operator(self) -> bool:
        return not self._cleared and self._needs_operator(self.machine)

    def _note_cause(self) -> None:
        if not self.online:
            self.cause = NO_LINK
        elif self.machine["fault"]:
            self.cause = f"the machine reports fault {self.machine['fault']}"
        elif self._awaits_operator():
            self.cause = "interrupted work waits for a reset"
        else:
            self.cause = "the machine stopped by itself"

    def _note_running(self) -> None:
        self.cause, self._cleared = "", False

    chart = Chart(
        State.STOPPED,
        [
            Transition(_IN_USE, State.ABORTING, when=lambda b: not b._is_well()),
            Transition(State.EXECUTE, State.ABORTING, when=lambda b: not b.machine["running"]),
            Transition((*_IN_USE, State.RESETTING), State.STOPPING, when=lambda b: b._stopped),
            Transition(_ENABLED, State.HOLDING, when=lambda b: b._held),
            Transition(State.STOPPED, State.RESETTING, when=lambda b: b.online and not b._stopped),
            Transition(State.STOPPED, State.ABORTING, on="TICK", when=lambda b: not b._stopped),
            Transition(State.RESETTING, State.ABORTING, when=lambda b: not b._is_well()),
            Transition(State.RESETTING, State.ABORTING, when=lambda b: b._is_at_rest() and b._awaits_operator()),
            Transition(State.RESETTING, State.IDLE, when=_is_at_rest),
            Transition(State.IDLE, State.HELD, when=lambda b: b._held),
            Transition(State.IDLE, State.STARTING),
            Transition((State.STARTING, State.UNHOLDING), State.EXECUTE, when=lambda b: b.machine["running"]),
            Transition(State.STARTING, State.STARTING, on="TICK"),
            Transition(State.UNHOLDING, State.UNHOLDING, on="TICK"),
            Transition(State.HOLDING, State.HELD, when=_is_at_rest),
            Transition(State.HELD, State.UNHOLDING, when=lambda b: not b._held),
            Transition(State.STOPPING, State.STOPPED, when=lambda b: b._is_at_rest() or not b.online),
            Transition(State.ABORTING, State.ABORTED, when=lambda b: b._is_at_rest() or not b.online),
            Transition(State.ABORTED, State.CLEARING, when=lambda b: b._is_well() and not b._awaits_operator()),
            Transition(State.CLEARING, State.STOPPED),
        ],
        {
            State.STARTING: lambda b: b.emit("START"),
            State.UNHOLDING: lambda b: b.emit("START"),
            State.EXECUTE: _note_running,
            State.HELD: lambda b: setattr(b, "cause", ""),
            State.ABORTING: _note_cause,
        },
    )
