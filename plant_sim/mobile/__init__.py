"""Simulated mobile robots, and the machines that they serve."""

__all__: list[str] = []
