"""The Modbus TCP driver."""

from reactive.drivers.modbus.driver import ModbusDriver
from reactive.drivers.modbus.registers import addresses

__all__ = ["ModbusDriver", "addresses"]
