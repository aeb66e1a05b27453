"""Simulated machines behind a Modbus TCP server."""

import asyncio
import contextlib
import functools
from collections.abc import AsyncIterator, Mapping
from typing import Any, NamedTuple

from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import SimData, SimDevice

from plant_sim.machine import Machine
from reactive.drivers.modbus.codec import Codec
from reactive.drivers.modbus.connection import quieten_pymodbus
from reactive.drivers.modbus.registers import REGISTERS, Slot, Table, register_map
from reactive.drivers.plc import Wiring
from reactive.drivers.settings import Plc

_TABLES = {4: Table.INPUT, **dict.fromkeys((3, 6, 16, 22, 23), Table.HOLDING)}  # by function code


class _Reach(NamedTuple):
    """What one request touches."""

    table: Table
    slots: tuple[Slot, ...]
    groups: frozenset[tuple[str, bool]]  # a device, and whether its controls or its status


class RegisterBank:
    """The machines' tags as registers, in the shape of a pymodbus datastore. No request sees a machine in mid-cycle."""

    def __init__(self, plc: Plc, wiring: Wiring, machines: Mapping[str, Machine]) -> None:
        self._unit = plc.modbus.unit
        self._codec = Codec(plc.modbus)
        self._machines = machines
        self._slots = register_map(plc, wiring)
        self._owners = {
            (slot.table, address): slot
            for slots in self._slots.values()
            for slot in slots.values()
            for address in range(slot.address, slot.end)
        }
        self._registers = {table: [0] * REGISTERS for table in Table}
        self._shown: dict[tuple[str, bool], dict[str, Any]] = {}  # the values that the registers now hold
        self._bad: set[Slot] = set()
        self._reach = functools.lru_cache(maxsize=4096)(self._find_reach)

    def set_quality(self, device: str, tag: str, good: bool) -> None:
        """While a tag is bad, a read that touches it is answered with a device failure."""
        if good:
            self._bad.discard(self._slots[device][tag])
        else:
            self._bad.add(self._slots[device][tag])

    async def async_getValues(self, unit: int, function: int, address: int, count: int = 1) -> list[int] | ExcCodes:
        reach = self._reach(unit, function, address, count)
        if isinstance(reach, ExcCodes):
            return reach
        if self._bad and not self._bad.isdisjoint(reach.slots):
            return ExcCodes.DEVICE_FAILURE
        self._refresh(reach)
        return self._registers[reach.table][address : address + count]

    async def async_setValues(self, unit: int, function: int, address: int, values: list[int]) -> ExcCodes | None:
        reach = self._reach(unit, function, address, len(values))
        if isinstance(reach, ExcCodes):
            return reach
        if not all(slot.is_control for slot in reach.slots):
            return ExcCodes.ILLEGAL_ADDRESS
        self._refresh(reach)  # a write may cover only part of a tag
        registers = self._registers[reach.table]
        registers[address : address + len(values)] = values
        written: dict[str, dict[str, Any]] = {}
        for slot in reach.slots:
            value = self._codec.decode(slot.tag, registers[slot.address : slot.end])
            written.setdefault(slot.device, {})[slot.tag.name] = self._shown[slot.device, True][slot.tag.name] = value
        for device, tags in written.items():
            self._machines[device].write(tags)
        return None

    def _find_reach(self, unit: int, function: int, address: int, count: int) -> _Reach | ExcCodes:
        if unit != self._unit:
            return ExcCodes.GATEWAY_NO_RESPONSE
        if function not in _TABLES:
            return ExcCodes.ILLEGAL_FUNCTION
        table, slots, end = _TABLES[function], [], address + count
        while address < end:
            slot = self._owners.get((table, address))
            if slot is None:
                return ExcCodes.ILLEGAL_ADDRESS
            slots.append(slot)
            address = slot.end
        return _Reach(table, tuple(slots), frozenset((slot.device, slot.is_control) for slot in slots))

    def _refresh(self, reach: _Reach) -> None:
        """Compares when asked instead of listening, so a machine that changes often costs nothing between polls."""
        for device, is_control in reach.groups:
            machine, shown = self._machines[device], self._shown.setdefault((device, is_control), {})
            tags = machine.controls if is_control else machine.status
            if tags == shown:
                continue
            for name, value in tags.items():
                if shown.get(name) != value:
                    slot = self._slots[device][name]
                    self._registers[slot.table][slot.address : slot.end] = self._codec.encode(slot.tag, value)
                    shown[name] = value


@contextlib.asynccontextmanager
async def serve(
    plc: Plc, wiring: Wiring, machines: Mapping[str, Machine], host: str, port: int
) -> AsyncIterator[RegisterBank]:
    quieten_pymodbus()
    bank = RegisterBank(plc, wiring, machines)
    # pymodbus takes only its own datastores when it is built, but then just calls the two methods above.
    server = ModbusTcpServer(SimDevice(0, SimData(0)), address=(host, port))
    server.context = bank  # type: ignore[assignment]
    # Its own `listen` would swallow the OSError that says why the port cannot be had.
    listener = await asyncio.get_running_loop().create_server(server.handle_new_connection, host, port)
    try:
        yield bank
    finally:
        listener.close()
        await asyncio.sleep(0)  # a client that was accepted just now gets its transport, which can then be closed
        for connection in list(server.active_connections.values()):
            connection.close()
        await asyncio.sleep(0)
