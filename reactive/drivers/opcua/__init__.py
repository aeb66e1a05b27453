"""The driver for PLCs that speak OPC UA."""

from reactive.drivers.opcua.driver import OpcUaDriver
from reactive.drivers.opcua.nodes import addresses

__all__ = ["OpcUaDriver", "addresses"]
