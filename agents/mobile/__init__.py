"""Mission planning and control for mobile robots. Each plant that has them builds on these agents."""

__all__: list[str] = []
