"""The device program that every machine shares: PackML states, the handshake and the heartbeat."""

from reactive.device.device import Device as Device
from reactive.device.packml import Order as Order
from reactive.device.packml import State as State
