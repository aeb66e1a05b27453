"""What a plant needs in order to run as services: secrets, a server to log in to, and a sign of health."""

__all__: list[str] = []
