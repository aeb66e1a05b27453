"""The equiplet grid's machines: their layout, tags and device programs."""

__all__: list[str] = []
