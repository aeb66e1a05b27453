"""Part feeding: the layout, tags and device programs of the robot and the feeders."""

__all__: list[str] = []
