"""Blocks, their connections and the queue that runs them."""

import collections
import contextlib
from collections.abc import Callable, Iterator
from typing import ClassVar


class Resource:
    """One device's event queue. An event runs to completion before the next begins."""

    def __init__(self, failed: Callable[[Exception], None]) -> None:
        self.blocks: list[Block] = []
        self._failed = failed
        self._queue: collections.deque[tuple[Block, str]] = collections.deque()
        self._running = False
        self._closed = False
        self.is_linked = False

    def post(self, *events: tuple["Block", str]) -> None:
        if self._closed:
            return
        if not self.is_linked:
            self.link()
        queue = self._queue
        queue.extend(events)
        if self._running:
            return
        self._running = True
        try:
            while queue:
                block, event = queue.popleft()
                for name, origin, attribute in block.samples:
                    setattr(block, name, getattr(origin, attribute))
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

    def link(self) -> None:
        """Follows every connection through the composites on its way, so that these cost nothing at run time."""
        self.is_linked = True
        for block in self.blocks:
            block.routes = {event: tuple(_destinations(block, event)) for event in block.event_connections}
            block.samples = tuple((name, *_origin(block, name)) for name in block.data_connections)


class Block:
    """Its data inputs and outputs are attributes. Connected inputs are sampled when an event arrives."""

    inputs: ClassVar[tuple[str, ...]] = ()
    outputs: ClassVar[tuple[str, ...]] = ()

    def __init__(self, resource: Resource) -> None:
        self.resource = resource
        self.event_connections: dict[str, list[tuple[Block, str]]] = {event: [] for event in self.sources()}
        self.data_connections: dict[str, tuple[Block, str]] = {}
        self.routes: dict[str, tuple[tuple[Block, str], ...]] = {}
        self.samples: tuple[tuple[str, Block, str], ...] = ()
        resource.blocks.append(self)
        resource.is_linked = False

    def sources(self) -> tuple[str, ...]:
        """The events at which a connection may start."""
        return self.outputs

    def targets(self) -> tuple[str, ...]:
        """The events at which a connection may end."""
        return self.inputs

    def emit(self, event: str) -> None:
        if not self.resource.is_linked:
            self.resource.link()
        self.resource.post(*self.routes[event])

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
        if name in target.data_connections:
            raise ValueError(f"{type(target).__name__}.{name} already has a source")
        target.data_connections[name] = source, source_name
    source.resource.is_linked = False


def _destinations(block: Block, event: str) -> Iterator[tuple[Block, str]]:
    for target, its_event in block.event_connections[event]:
        if isinstance(target, CompositeBlock):
            yield from _destinations(target, its_event)
        else:
            yield target, its_event


def _origin(block: Block, name: str) -> tuple[Block, str]:
    source, output = block.data_connections[name]
    passes_on = isinstance(source, CompositeBlock) and output in source.data_connections
    return _origin(source, output) if passes_on else (source, output)
