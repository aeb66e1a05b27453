"""Reactive control: function blocks, device programs and the tags that join them to a machine."""

__all__: list[str] = []
