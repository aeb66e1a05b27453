"""The report on a shift: one HTML file that needs nothing else."""

__all__: list[str] = []
