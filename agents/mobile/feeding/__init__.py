"""Part feeding: a mobile robot keeps every stock in the directory from running dry."""

__all__: list[str] = []
