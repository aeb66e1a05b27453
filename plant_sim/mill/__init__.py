"""The simulated timber mill."""

__all__: list[str] = []
