"""The agents of an equiplet grid, after van Moergestel et al., Transport reduction in a production grid."""

__all__: list[str] = []
