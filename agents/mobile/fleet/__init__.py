"""The agents of a job shop whose machines are served by mobile robots."""

__all__: list[str] = []
