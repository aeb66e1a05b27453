"""FIPA conversations, transports and supervision on SPADE.

This file imports nothing, so that the embedded server's process starts without SPADE.
"""

__all__: list[str] = []
