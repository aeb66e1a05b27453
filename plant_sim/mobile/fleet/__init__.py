"""The simulated job shop."""

__all__: list[str] = []
