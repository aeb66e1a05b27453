"""A robot arm and its loader: their layout, tags and device programs."""

__all__: list[str] = []
