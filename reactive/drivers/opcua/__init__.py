"""The driver for PLCs that speak OPC UA."""

from reactive.drivers.opcua.driver import OpcUaDriver as OpcUaDriver
from reactive.drivers.opcua.nodes import addresses as addresses
