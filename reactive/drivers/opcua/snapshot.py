"""Decides when a device's status tags are known as they stood at one moment.

A PLC samples each subscribed tag by itself, so a notification is only a reason to read them all. Even one read may
span two PLC cycles. But if every tag reads the same as it did at some earlier look, then they all held these values
together when the read began. Usually the notifications are that earlier look; otherwise the tags are read twice over.
"""

from reactive.drivers.opcua.values import Reading


class Snapshot:
    def __init__(self, size: int) -> None:
        self.is_due = True
        self._seen: list[Reading | None] = [None] * size
        self._is_moving = False
        self._notified_while_reading: dict[int, Reading] | None = None

    def notify(self, index: int, reading: Reading) -> None:
        if self._notified_while_reading is not None:
            self._notified_while_reading[index] = reading
        elif reading != self._seen[index]:
            self._seen[index] = reading
            self.is_due = True

    def begin_read(self) -> int:
        """Returns how many passes over the tags to make."""
        self.is_due, self._notified_while_reading = False, {}
        return 2 if self._is_moving else 1

    def end_read(self, passes: list[list[Reading]]) -> list[Reading] | None:
        """Returns the readings if they belong together. If not, another read is due."""
        earlier, latest = passes[0] if len(passes) > 1 else self._seen, passes[-1]
        self._is_moving = earlier != latest
        self.is_due |= self._is_moving
        self._seen = list(latest)
        notified, self._notified_while_reading = self._notified_while_reading or {}, None
        for index, reading in notified.items():
            self.notify(index, reading)
        return None if self._is_moving else latest
