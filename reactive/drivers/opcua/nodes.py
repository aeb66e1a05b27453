"""The node id of every tag."""

import base64
import re
import uuid
from collections.abc import Sequence
from typing import Any, NamedTuple

from asyncua import ua

from reactive.drivers.plc import BadWiring, Wiring
from reactive.drivers.settings import Plc

_NODE_ID = re.compile(r"(?:nsu=(?P<uri>[^;]+);|ns=(?P<index>[0-9]+);)?(?P<kind>[sigb])=(?P<identifier>.+)")
_FORMS = "a node id is s=NAME or i=NUMBER, alone or after nsu=URI; or ns=INDEX;"


class Address(NamedTuple):
    namespace: str | int  # a URI, or an index that is taken as it is
    identifier: Any  # a str, int, UUID or bytes

    def __str__(self) -> str:
        key = "nsu" if isinstance(self.namespace, str) else "ns"
        return f"{key}={self.namespace};{ua.NodeId(self.identifier).to_string()}"

    def resolve(self, namespaces: Sequence[str]) -> ua.NodeId | None:
        """None if the server has no such namespace."""
        if isinstance(self.namespace, int):
            return ua.NodeId(self.identifier, ua.Int16(self.namespace))
        if self.namespace not in namespaces:
            return None
        return ua.NodeId(self.identifier, ua.Int16(namespaces.index(self.namespace)))


def addresses(plc: Plc, wiring: Wiring) -> dict[str, dict[str, str]]:
    """By device and tag, as a PLC's programmer would write them. Raises `BadWiring`."""
    return {
        device: {tag: str(address) for tag, address in tags.items()} for device, tags in locate(plc, wiring).items()
    }


def locate(plc: Plc, wiring: Wiring) -> dict[str, dict[str, Address]]:
    namespace = plc.opcua.namespace
    located = {
        device: {tag.name: Address(namespace, f"{device}.{tag.name}") for tag in (*w.layout.controls, *w.layout.status)}
        for device, w in wiring.items()
    }
    # Defaults are entered first, so that a clash is blamed on the line that the user wrote.
    owners = {
        address: f"{device}.{tag}"
        for device, tags in located.items()
        for tag, address in tags.items()
        if tag not in wiring[device].addresses
    }
    for device, wired in wiring.items():
        for tag, text in wired.addresses.items():
            if tag not in located[device]:
                raise BadWiring(device, tag, "this device has no such tag")
            try:
                address = _parse(str(text), namespace)
            except ValueError as error:
                raise BadWiring(device, tag, f"{text!r} is malformed: {error}") from None
            if address in owners:
                raise BadWiring(device, tag, f"{address} is already used by {owners[address]}")
            owners[address] = f"{device}.{tag}"
            located[device][tag] = address
    return located


def _parse(text: str, default_namespace: str) -> Address:
    parts = _NODE_ID.fullmatch(text)
    if parts is None:
        raise ValueError(_FORMS)
    namespace = _number(parts["index"], 0xFFFF) if parts["index"] else parts["uri"] or default_namespace
    identifier = parts["identifier"]
    match parts["kind"]:
        case "i":
            return Address(namespace, _number(identifier, 0xFFFF_FFFF))
        case "g":
            return Address(namespace, uuid.UUID(identifier))
        case "b":
            return Address(namespace, base64.b64decode(identifier, validate=True))
    return Address(namespace, identifier)


def _number(text: str, largest: int) -> int:
    if not text.isdecimal() or int(text) > largest:
        raise ValueError(f"{text} is not a number from 0 to {largest}")
    return int(text)
