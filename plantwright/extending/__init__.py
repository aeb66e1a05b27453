"""What a user's own agents, machines, policies and drivers are made from. Each of the four has a module here."""

from reactive.settings import Section as Settings

__all__ = ["Settings"]
