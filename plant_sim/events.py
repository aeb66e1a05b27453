"""The log of what physically happened."""

import json
from typing import TextIO

from reactive.clock import Clock


class EventLog:
    """JSON Lines in time order, flushed line by line."""

    def __init__(self, clock: Clock, file: TextIO | None = None) -> None:
        self._clock = clock
        self._file = file

    def write(self, event: str, **details: object) -> None:
        if self._file:
            self._file.write(json.dumps({"t": round(self._clock.now(), 4), "event": event, **details}) + "\n")
            self._file.flush()

    def end(self) -> None:
        self._file = None
