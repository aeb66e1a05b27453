"""A simulated robot-arm cell, which measures for itself what it is told to do."""

__all__: list[str] = []
