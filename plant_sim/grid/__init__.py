"""The simulated equiplet grid."""

__all__: list[str] = []
