"""The error that ends a command with exit status 1."""


class RunFailed(Exception):
    """Its message is all that the user sees."""
