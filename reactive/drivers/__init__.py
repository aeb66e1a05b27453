"""Drivers carry tags between device programs and machines."""

from reactive.drivers.driver import Channel, Driver, Listener

__all__ = ["Channel", "Driver", "Listener"]
