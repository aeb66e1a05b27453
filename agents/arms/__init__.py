"""The agents of a robot-arm cell that paints or welds."""

__all__: list[str] = []
