"""A database in a file."""

import contextlib
import shutil
import sqlite3
import time
from pathlib import Path

import sqlalchemy as sa

from agents.management.knowledge import migrations
from agents.management.knowledge.errors import Unusable, cause_of

CHECK_S = 2.0  # reading all of a large file would hold up a restart


class Sqlite:
    is_remote = False

    def __init__(self, url: sa.URL, durable: bool) -> None:
        self._engine = sa.create_engine(url, poolclass=sa.NullPool)
        self._path = Path(url.database).absolute() if url.database else None
        self._durable = durable

    def connect(self) -> sa.Connection:
        try:
            if self._path and self._path.exists():
                _examine(self._path)
            with contextlib.ExitStack() as on_failure:
                connection = on_failure.enter_context(self._engine.connect())
                with connection.begin():
                    # What a real plant was told is stored must outlast a power cut. A simulation need not wait.
                    connection.exec_driver_sql(f"PRAGMA synchronous={'FULL' if self._durable else 'OFF'}")
                    connection.exec_driver_sql("PRAGMA journal_mode=WAL").close()
                migrations.bring_up_to_date(connection)
                on_failure.pop_all()
        except (sa.exc.DBAPIError, sqlite3.Error) as error:
            raise Unusable(f"the database cannot be used: {cause_of(error)}") from None
        return connection

    def time_limit(self) -> contextlib.AbstractContextManager[None]:
        return contextlib.nullcontext()  # SQLite gives up on a locked file by itself

    def free_mb(self) -> float | None:
        try:
            return shutil.disk_usage(self._path.parent).free / 1e6 if self._path else None
        except OSError:
            return None


def _examine(path: Path) -> None:
    """Refuses a file without writing to it. An ordinary connection would fold its log into it on closing."""
    uri = f"{path.as_uri()}?{'mode=ro' if Path(f'{path}-wal').exists() else 'immutable=1'}"
    reader = sqlite3.connect(uri, uri=True)
    with sa.create_engine("sqlite://", creator=lambda: reader, poolclass=sa.NullPool).connect() as connection:
        migrations.version_of(connection)
        deadline = time.monotonic() + CHECK_S
        reader.set_progress_handler(lambda: time.monotonic() > deadline, 1000)
        try:
            is_sound = reader.execute("PRAGMA quick_check(1)").fetchone() == ("ok",)
        except sqlite3.DatabaseError as error:
            is_sound = error.sqlite_errorcode == sqlite3.SQLITE_INTERRUPT
        reader.set_progress_handler(None, 0)
    if not is_sound:
        raise Unusable("the database is damaged; restore it from a backup")
