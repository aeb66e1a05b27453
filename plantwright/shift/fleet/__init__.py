"""The fleet's part in a shift."""

__all__: list[str] = []
