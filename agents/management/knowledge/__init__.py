"""The plant's database, and the one agent that touches it."""

__all__: list[str] = []
