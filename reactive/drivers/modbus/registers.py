"""Which registers each tag occupies."""

import enum
import itertools
import re
from dataclasses import dataclass

from reactive.drivers.plc import BadWiring, Wiring
from reactive.drivers.settings import Plc
from reactive.tags import Tag, TagType

REGISTERS = 65536
STATUS_START = 0
CONTROL_START = 20000

_WIDTHS = {TagType.UINT: 1, TagType.DINT: 2}
_OVERRIDE = re.compile(r"(input:)?(-?[0-9]{1,10})")


class Table(enum.StrEnum):
    HOLDING = "holding"
    INPUT = "input"


@dataclass(frozen=True)
class Slot:
    """A tag's registers. Addresses are those on the wire, which count from 0."""

    device: str
    tag: Tag
    is_control: bool
    table: Table
    address: int

    @property
    def width(self) -> int:
        """Of one value, or of one element of an array."""
        return _WIDTHS[self.tag.type]

    @property
    def size(self) -> int:
        return self.width * (self.tag.length or 1)

    @property
    def end(self) -> int:
        return self.address + self.size

    def label(self, address_base: int) -> str:
        """As an override would give it."""
        return f"{'input:' if self.table is Table.INPUT else ''}{self.address + address_base}"


def addresses(plc: Plc, wiring: Wiring) -> dict[str, dict[str, str]]:
    """Every tag's first register, as the PLC's manual numbers it."""
    return {
        device: {name: slot.label(plc.modbus.address_base) for name, slot in slots.items()}
        for device, slots in register_map(plc, wiring).items()
    }


def register_map(plc: Plc, wiring: Wiring) -> dict[str, dict[str, Slot]]:
    """An overridden tag leaves its default registers unused, so that an override moves no other tag."""
    base = plc.modbus.address_base
    free = {False: STATUS_START, True: CONTROL_START}
    devices: dict[str, dict[str, Slot]] = {}
    for device, wired in wiring.items():
        slots = devices[device] = {}
        for is_control, tags in ((True, wired.layout.controls), (False, wired.layout.status)):
            for tag in tags:
                slot = Slot(device, tag, is_control, Table.HOLDING, free[is_control])
                free[is_control] = slot.end
                if tag.name in wired.addresses:
                    slot = _moved(slot, wired.addresses[tag.name], base)
                elif slot.end > (REGISTERS if is_control else CONTROL_START):
                    raise BadWiring(device, tag.name, "the default registers are used up; put it on another PLC")
                slots[tag.name] = slot
        for name in wired.addresses:
            if name not in slots:
                raise BadWiring(device, name, "the device has no such tag")
    _refuse_overlaps([slot for slots in devices.values() for slot in slots.values()], wiring, base)
    return devices


def _moved(slot: Slot, override: int | str, base: int) -> Slot:
    device, name = slot.device, slot.tag.name
    match = _OVERRIDE.fullmatch(str(override))
    if not match:
        raise BadWiring(device, name, f'a Modbus address is a register number or "input:N", not {override!r}')
    if match[1] and slot.is_control:
        raise BadWiring(device, name, "the controller writes this tag, and input registers cannot be written")
    moved = Slot(device, slot.tag, slot.is_control, Table.INPUT if match[1] else Table.HOLDING, int(match[2]) - base)
    if moved.address < 0 or moved.end > REGISTERS:
        last = REGISTERS - moved.size + base
        raise BadWiring(device, name, f"register {match[2]} is out of range; this tag can start at {base} to {last}")
    return moved


def _refuse_overlaps(slots: list[Slot], wiring: Wiring, base: int) -> None:
    for first, second in itertools.pairwise(sorted(slots, key=lambda slot: (slot.table, slot.address))):
        if first.table is second.table and second.address < first.end:
            # Default addresses never overlap, so the blame goes to an override.
            is_override = second.tag.name in wiring[second.device].addresses
            wrong, other = (second, first) if is_override else (first, second)
            cause = f"overlaps {other.device}.{other.tag.name} at register {second.label(base)}"
            raise BadWiring(wrong.device, wrong.tag.name, cause)
