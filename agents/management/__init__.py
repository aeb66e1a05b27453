"""The agents that work for the whole plant and control no machine."""

__all__: list[str] = []
