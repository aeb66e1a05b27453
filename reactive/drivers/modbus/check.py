"""Reads every tag of a PLC and says what is wrong. Registers have no types, so only their values can betray one."""

from collections.abc import Iterator, Mapping

from reactive.drivers.modbus.blocks import plan_reads
from reactive.drivers.modbus.codec import Codec
from reactive.drivers.modbus.connection import Connection, LinkLost, Refused
from reactive.drivers.modbus.image import Image
from reactive.drivers.modbus.registers import Slot
from reactive.drivers.settings import Plc
from reactive.tags import Result, TagType, Values, next_number

_HIGHEST = {"enable": 1, "running": 1, "result": int(max(Result))}


async def check_tags(plc: Plc, devices: Mapping[str, Mapping[str, Slot]]) -> list[str]:
    connection, codec = Connection(plc), Codec(plc.modbus)
    findings: list[str] = []
    try:
        await connection.open()
        for device, slots in devices.items():
            for name, cause in await _check_device(connection, codec, slots):
                findings.append(f"{device}.{name} at register {slots[name].label(plc.modbus.address_base)}: {cause}")
    except LinkLost as loss:
        findings.append(f"cannot read from {plc.url}: {loss}")
    finally:
        connection.close()
    return findings


async def _check_device(connection: Connection, codec: Codec, slots: Mapping[str, Slot]) -> list[tuple[str, str]]:
    findings = []
    for is_control in (True, False):
        image = Image((slot for slot in slots.values() if slot.is_control is is_control), codec)
        try:
            registers = await image.read(connection.read)
        except Refused as refusal:
            unreadable = await _unreadable(connection, image.slots)
            first = image.slots[0].tag.name
            findings += unreadable or [(first, f"can be read alone, but not with the tags after it: {refusal}")]
            continue
        if registers is not None:
            values = image.decode(registers)
            findings += _out_of_range(values)
            if not is_control:
                findings += [*_out_of_step(values), *_swapped_words(values, slots)]
    return findings


async def _unreadable(connection: Connection, slots: list[Slot]) -> list[tuple[str, str]]:
    findings = []
    for slot in slots:
        try:
            for block in plan_reads([slot]):
                await connection.read(block)
        except Refused as refusal:
            findings.append((slot.tag.name, f"cannot be read: {refusal}"))
    return findings


def _out_of_range(values: Values) -> Iterator[tuple[str, str]]:
    for name, highest in _HIGHEST.items():
        if (value := values.get(name, 0)) > highest:
            is_swapped = value % 256 == 0 and value // 256 <= highest
            suspect = "byte_order" if is_swapped else "its address, its type and address_base"
            yield name, f"reads {value}, but can only be 0 to {highest}; check {suspect}"


def _out_of_step(status: Values) -> Iterator[tuple[str, str]]:
    accepted, done = status["accepted"], status["done"]
    if accepted not in (done, next_number(done)):
        yield "done", f"reads {done}, but `accepted` reads {accepted}; check both addresses and address_base"


def _swapped_words(status: Values, slots: Mapping[str, Slot]) -> Iterator[tuple[str, str]]:
    """A small number with its words swapped is a multiple of 65536. One DINT that is not clears the others."""
    numbers = [
        (name, number)
        for name, value in status.items()
        if slots[name].tag.type is TagType.DINT
        for number in (value if isinstance(value, tuple) else (value,))
        if number
    ]
    if numbers and all(number % 65536 == 0 for _, number in numbers):
        name, number = numbers[0]
        yield name, f"reads {number}, which is {number >> 16 & 0xFFFF} with its words swapped; check word_order"
