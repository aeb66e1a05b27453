"""The Modbus TCP driver."""

from reactive.drivers.modbus.driver import ModbusDriver as ModbusDriver
from reactive.drivers.modbus.registers import addresses as addresses
