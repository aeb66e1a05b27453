"""Assembles a plant's agents and machines, and runs them from start to summary."""

__all__: list[str] = []
