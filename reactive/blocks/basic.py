"""Basic blocks: behaviour given by an execution control chart."""

import collections
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, ClassVar, NamedTuple

from reactive.blocks.core import Block, Resource

MOST_TRANSITIONS_PER_EVENT = 100


class Transition(NamedTuple):
    """Fires from `source` (a state or a tuple of states) on the event `on`, or on none, if `when(block)` holds."""

    source: Hashable
    target: Hashable
    on: str | None = None
    when: Callable[[Any], object] | None = None


class Chart:
    """Transitions are tried in the order given. Entering a state runs its action."""

    def __init__(
        self, initial: Hashable, transitions: Iterable[Transition], actions: Mapping[Any, Callable[[Any], None]]
    ) -> None:
        self.initial = initial
        self.actions = actions
        self.leaving: dict[Hashable, list[Transition]] = collections.defaultdict(list)
        for transition in transitions:
            for state in transition.source if isinstance(transition.source, tuple) else (transition.source,):
                self.leaving[state].append(transition)


class BasicBlock(Block):
    chart: ClassVar[Chart]

    def __init__(self, resource: Resource) -> None:
        super().__init__(resource)
        self.state: Any = self.chart.initial

    def receive(self, event: str) -> None:
        """The event can fire the first transition; those that need no event follow until none holds."""
        leaving, fired = self.chart.leaving, 0
        while fired < MOST_TRANSITIONS_PER_EVENT:
            for _, target, on, when in leaving[self.state]:
                if (on is None or on == event) and (when is None or when(self)):
                    self.state, event, fired = target, "", fired + 1
                    self.enter()
                    break
            else:
                return
        raise RuntimeError(f"the chart of {type(self).__name__} never comes to rest")

    def enter(self) -> None:
        if action := self.chart.actions.get(self.state):
            action(self)
