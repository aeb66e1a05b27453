"""The timber mill's stations: their layout, tags and device programs."""

__all__: list[str] = []
