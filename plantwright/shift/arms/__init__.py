"""A robot-arm cell's part in a shift."""

__all__: list[str] = []
