"""The simulated feeders, and the robot that refills them."""

__all__: list[str] = []
