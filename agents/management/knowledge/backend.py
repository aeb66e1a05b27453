"""What differs between kinds of database."""

import contextlib
from typing import Protocol

import sqlalchemy as sa


class Backend(Protocol):
    """Used from one thread at a time."""

    is_remote: bool

    def connect(self) -> sa.Connection:
        """To a database that is ours alone and has the present schema. Raises `Unavailable` otherwise."""

    def time_limit(self) -> contextlib.AbstractContextManager[None]:
        """Makes a transaction fail rather than hang."""

    def free_mb(self) -> float | None:
        """None if the disk cannot be seen from here."""
