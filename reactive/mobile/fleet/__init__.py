"""A job shop's machines and robots: their layout, tags and device programs."""

__all__: list[str] = []
