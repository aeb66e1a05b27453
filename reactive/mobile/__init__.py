"""Mobile robots: the floor that they drive on, their tags and their device programs."""

__all__: list[str] = []
