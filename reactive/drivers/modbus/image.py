"""A group of one device's tags as a list of registers, read as they stood at one moment."""

import itertools
from collections.abc import Awaitable, Callable, Iterable
from typing import Any

from reactive.drivers.modbus.blocks import Block, by_address, plan_reads
from reactive.drivers.modbus.codec import Codec
from reactive.drivers.modbus.registers import Slot

_MOST_ROUNDS = 4


class Image:
    def __init__(self, slots: Iterable[Slot], codec: Codec) -> None:
        self.slots = by_address(slots)
        self.size = sum(slot.size for slot in self.slots)
        self._blocks = plan_reads(self.slots)
        self._codec = codec
        ends = itertools.accumulate(slot.size for slot in self.slots)
        self._places = [(slot.tag, slice(end - slot.size, end)) for slot, end in zip(self.slots, ends, strict=True)]

    async def read(self, read_block: Callable[[Block], Awaitable[list[int]]]) -> list[int] | None:
        """None if the registers kept changing.

        Goes round the blocks until all but one have read the same twice, with that one read in between.
        """
        count = len(self._blocks)
        latest: list[list[int]] = [[] for _ in self._blocks]
        unchanged = 0
        for turn in range(_MOST_ROUNDS * count):
            registers = await read_block(self._blocks[turn % count])
            unchanged = unchanged + 1 if registers == latest[turn % count] else 0
            latest[turn % count] = registers
            if unchanged == count - 1:
                return list(itertools.chain.from_iterable(latest))
        return None

    def decode(self, registers: list[int]) -> dict[str, Any]:
        return {tag.name: self._codec.decode(tag, registers[place]) for tag, place in self._places}
