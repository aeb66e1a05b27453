"""Drivers carry tags between device programs and machines."""

from reactive.drivers.driver import Channel as Channel
from reactive.drivers.driver import Driver as Driver
from reactive.drivers.driver import Listener as Listener
