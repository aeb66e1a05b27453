"""One TCP connection to a PLC, with one request under way at a time. It ends at its first failure."""

import asyncio
import logging
import os
import socket
import struct
from collections.abc import Awaitable, Callable
from typing import cast

from pymodbus.client import AsyncModbusTcpClient
from pymodbus.exceptions import ModbusException
from pymodbus.pdu import ModbusPDU

from reactive.drivers.modbus.blocks import Block, Write
from reactive.drivers.modbus.registers import Table
from reactive.drivers.settings import Plc, endpoint

_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal data address",
    3: "illegal data value",
    4: "device failure",
    6: "device busy",
    10: "gateway path unavailable",
    11: "no such unit answers",
}


class LinkLost(Exception):
    """The connection could not be made, or cannot be used any more."""


class Refused(Exception):
    """The PLC answered with an exception; the connection is still good."""

    def __init__(self, code: int) -> None:
        super().__init__(f"exception {code} ({_EXCEPTIONS.get(code, 'unknown')})")


def quieten_pymodbus() -> None:
    """It logs every failed request with a dump of frames. A level that the application has set stands."""
    logger = logging.getLogger("pymodbus")
    if logger.level == logging.NOTSET:
        logger.setLevel(logging.CRITICAL)


class Connection(asyncio.Protocol):
    """Stands between the socket and pymodbus, which hides why a link failed and lets a request wait on a dead one."""

    def __init__(self, plc: Plc, on_loss: Callable[[], None] = lambda: None) -> None:
        quieten_pymodbus()
        _, self._host, self._port = endpoint(plc.url or "")
        self._unit, self._timeout_s = plc.modbus.unit, plc.timeout_s
        self._on_loss = on_loss
        self._client = AsyncModbusTcpClient(
            self._host, port=self._port, timeout=plc.timeout_s, retries=0, reconnect_delay=0
        )
        self._transport: asyncio.Transport | None = None
        self._failure: str | None = None

    async def open(self) -> None:
        try:
            async with asyncio.timeout(self._timeout_s):
                await asyncio.get_running_loop().create_connection(lambda: self, self._host, self._port)
        except TimeoutError:
            raise LinkLost(f"no answer within {self._timeout_s:g} s") from None
        except (OSError, UnicodeError) as error:
            raise LinkLost(_cause(error)) from None

    async def read(self, block: Block) -> list[int]:
        self.ensure_alive()
        client = self._client
        read = client.read_input_registers if block.table is Table.INPUT else client.read_holding_registers
        registers = (await self._answer(read(block.address, count=block.count, device_id=self._unit))).registers
        if len(registers) != block.count:
            raise LinkLost(f"the PLC sent {len(registers)} registers instead of {block.count}")
        return list(registers)

    async def write(self, write: Write) -> None:
        self.ensure_alive()
        await self._answer(self._client.write_registers(write.address, write.registers, device_id=self._unit))

    def ensure_alive(self) -> None:
        if self._failure:
            raise LinkLost(self._failure)

    def close(self) -> None:
        self._failure = self._failure or "the connection is closed"
        self._client.close()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._client.ctx.connection_made(transport)

    def data_received(self, data: bytes) -> None:
        try:
            self._client.ctx.data_received(data)
        except (ModbusException, struct.error):
            self._fail("the answer is not Modbus TCP")

    def connection_lost(self, exc: Exception | None) -> None:
        self._transport = None
        self._fail(_cause(exc) if exc else "the PLC closed the connection")

    async def _answer(self, request: Awaitable[ModbusPDU]) -> ModbusPDU:
        task = asyncio.current_task()
        assert task is not None
        cancellations = task.cancelling()
        try:
            response = await request
        except ModbusException:
            self._fail(f"no answer from unit {self._unit} within {self._timeout_s:g} s")
            raise LinkLost(self._failure) from None
        finally:
            # pymodbus uses `wait_for`, which in Python 3.11 swallows a cancellation that comes with the answer.
            if task.cancelling() > cancellations:
                raise asyncio.CancelledError
        if response.isError():
            raise Refused(response.exception_code)
        return response

    def _fail(self, cause: str) -> None:
        if self._failure:
            return
        self._failure = cause
        if self._transport:
            # A reset, because after a plain close the kernel goes on trying to deliver a write that is stale by now.
            no_lingering = struct.pack("ii", 1, 0)
            self._transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, no_lingering)
            self._transport.abort()
        waiting = self._client.ctx.response_future
        if not waiting.done():
            waiting.set_exception(LinkLost(cause))
            waiting.exception()  # before the first request nobody awaits it, which asyncio would log
        self._on_loss()


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.errno and error.errno > 0:
        return os.strerror(error.errno).lower()
    return str(error)
