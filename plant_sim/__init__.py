"""Simulated machines behind the same tags as real ones."""

__all__: list[str] = []
