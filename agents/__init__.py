"""The agent platform, the management agents and each kind of plant's own agents."""

__all__: list[str] = []
