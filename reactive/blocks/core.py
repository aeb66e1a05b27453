"""Blocks, their connections and the queue that runs them."""

import collections
import contextlib
from collections.abc import Callable
from typing import ClassVar


class Resource:
    """One device's event queue. An event runs to completion before the next begins."""

    def __init__(self, failed: Callable[[Exception], None]) -> None:
        self.blocks: list[Block] = []
        self._failed = failed
        self._queue: collections.deque[tuple[Block, str]] = collections.deque()
        self._running = False
        self._closed = False

    def post(self, *events: tuple["Block", str]) -> None:
        if self._closed:
            return
        queue = self._queue
        queue.extend(events)
        if self._running:
            return
        self._running = True
        try:
            while queue:
                block, event = queue.popleft()
                for name, source, output in block.data_connections:
                    setattr(block, name, getattr(source, output))
                block.receive(event)
        except Exception as error:
            try:
                self.close()
            finally:
                self._failed(error)
        finally:
            self._running = False

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._queue.clear()
            with contextlib.ExitStack() as closing:  # a broken driver must not keep the timers alive
                for block in reversed(self.blocks):
                    closing.callback(block.close)


class Block:
    """Its data inputs and outputs are attributes. Connected inputs are sampled when an event arrives."""

    inputs: ClassVar[tuple[str, ...]] = ()
    outputs: ClassVar[tuple[str, ...]] = ()

    def __init__(self, resource: Resource) -> None:
        self.resource = resource
        self.event_connections: dict[str, list[tuple[Block, str]]] = {event: [] for event in self.sources()}
        self.data_connections: list[tuple[str, Block, str]] = []
        resource.blocks.append(self)

    def sources(self) -> tuple[str, ...]:
        """The events at which a connection may start."""
        return self.outputs

    def targets(self) -> tuple[str, ...]:
        """The events at which a connection may end."""
        return self.inputs

    def emit(self, event: str) -> None:
        self.resource.post(*self.event_connections[event])

    def receive(self, event: str) -> None:
        """Handles one input event."""

    def close(self) -> None:
        """Releases what the block holds outside its resource."""


class ServiceBlock(Block):
    """Joins the network to the world outside, and may emit at any time. Input `X` runs the method `on_x`."""

    def __init__(self, resource: Resource) -> None:
        super().__init__(resource)
        self._services: dict[str, Callable[[], None]] = {e: getattr(self, f"on_{e.lower()}") for e in self.inputs}

    def receive(self, event: str) -> None:
        self._services[event]()


class CompositeBlock(Block):
    """A network behind one interface. Inside, its inputs are sources and its outputs are targets."""

    def sources(self) -> tuple[str, ...]:
        return self.inputs + self.outputs

    def targets(self) -> tuple[str, ...]:
        return self.inputs + self.outputs

    def receive(self, event: str) -> None:
        self.emit(event)


def connect(source: Block, output: str, target: Block, event: str, /, **data: str) -> None:
    """Connects an event and, with it, data: `target_input="source_output"`."""
    if output not in source.sources():
        raise ValueError(f"{type(source).__name__} has no event output {output}")
    if event not in target.targets():
        raise ValueError(f"{type(target).__name__} has no event input {event}")
    source.event_connections[output].append((target, event))
    for name, source_name in data.items():
        if not hasattr(source, source_name) or not hasattr(target, name):
            raise ValueError(f"cannot connect {type(source).__name__}.{source_name} to {type(target).__name__}.{name}")
        if any(taken == name for taken, _, _ in target.data_connections):
            raise ValueError(f"{type(target).__name__}.{name} already has a source")
        target.data_connections.append((name, source, source_name))
