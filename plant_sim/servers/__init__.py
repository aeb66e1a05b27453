"""Puts simulated machines behind a real PLC protocol."""

__all__: list[str] = []
