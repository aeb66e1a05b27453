"""The agents of the timber mill's machines."""

__all__: list[str] = []
