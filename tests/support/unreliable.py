"""A transport that loses, repeats and delays a few messages."""

from agents.platform.memory import MemoryTransport


class Unreliable(MemoryTransport):
    def __init__(self, rng):
        super().__init__()
        self._rng = rng

    def carry(self, envelope):
        for _ in range(self._rng.choices([0, 1, 2], [2, 96, 2])[0]):
            self._loop.call_later(self._rng.choices([0, 2], [97, 3])[0] * self._rng.random(), self.deliver, envelope)
