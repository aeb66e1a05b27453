"""What a device program needs from a driver."""

from collections.abc import Callable
from typing import Any, Protocol

from reactive.tags import TagLayout, Values

# Gets all status tags as they stood at one moment, in a dict of its own; None while they cannot be trusted.
Listener = Callable[[dict[str, Any] | None], None]


class Channel(Protocol):
    """One device's tags."""

    def write(self, values: Values) -> None:
        """Writes in the given order, without blocking. What cannot be delivered now is dropped, never sent later."""

    def close(self) -> None: ...


class Driver(Protocol):
    def open(self, device: str, layout: TagLayout, listener: Listener) -> Channel:
        """The listener is called from the event loop: once connected, and after every change."""
