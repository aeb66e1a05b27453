"""Tag values as OPC UA carries them."""

from dataclasses import dataclass
from typing import Any

from asyncua import ua
from asyncua.ua.status_codes import StatusCodes

from reactive.tags import Tag, TagType

VARIANT_TYPES = {TagType.UINT: ua.VariantType.UInt16, TagType.DINT: ua.VariantType.Int32}
_RANGES = {TagType.UINT: range(2**16), TagType.DINT: range(-(2**31), 2**31)}
_SEVERITY = 0xC000_0000  # either bit: Uncertain or Bad


@dataclass(frozen=True)
class Unusable:
    cause: str


Reading = int | tuple[int, ...] | Unusable


def is_good(status: ua.StatusCode | None) -> bool:
    return status is None or not status.value & _SEVERITY


def encode(tag: Tag, value: Any) -> ua.Variant:
    """Raises ValueError here, where the culprit is known, rather than in a request shared with other devices."""
    numbers = [int(number) for number in ([value] if tag.length is None else value)]
    if len(numbers) != (tag.length or 1) or any(number not in _RANGES[tag.type] for number in numbers):
        raise ValueError(f"{tag.name}: {value} does not fit {_describe(VARIANT_TYPES[tag.type], tag.length)}")
    return ua.Variant(numbers[0] if tag.length is None else numbers, VARIANT_TYPES[tag.type])


def decode(tag: Tag, data: ua.DataValue) -> Reading:
    status, variant = data.StatusCode, data.Value or ua.Variant()
    if status is not None and not is_good(status):
        missing = status.value in (StatusCodes.BadNodeIdUnknown, StatusCodes.BadNodeIdInvalid)
        return Unusable("is missing" if missing else f"has bad quality ({status.name})")
    length = len(variant.Value or ()) if variant.is_array else None
    if variant.Dimensions and len(variant.Dimensions) > 1:
        return Unusable("is an array of several dimensions")
    wanted = VARIANT_TYPES[tag.type]
    if variant.VariantType is not wanted or length != tag.length:
        return Unusable(f"is {_describe(variant.VariantType, length)}, not {_describe(wanted, tag.length)}")
    return int(variant.Value) if length is None else tuple(variant.Value)


def _describe(kind: ua.VariantType, length: int | None) -> str:
    return kind.name if length is None else f"{kind.name}[{length}]"
