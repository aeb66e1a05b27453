"""The device program that every machine shares: PackML states, the handshake and the heartbeat."""

from reactive.device.device import Device
from reactive.device.packml import Order, State

__all__ = ["Device", "Order", "State"]
