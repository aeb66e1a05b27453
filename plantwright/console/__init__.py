"""The operator console: an agent that serves a web page and an HTTP API."""

__all__: list[str] = []
