"""What a simulated mobile robot needs of whatever it pours parts into."""

from typing import Protocol


class Refillable(Protocol):
    @property
    def refills(self) -> int:
        """How many carriers it has had."""

    def refill(self) -> None:
        """Takes one carrier of parts."""
