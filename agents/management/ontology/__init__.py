"""The messages that the management agents exchange with the rest of the plant."""

__all__: list[str] = []
