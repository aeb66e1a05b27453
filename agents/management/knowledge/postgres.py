"""A database on a PostgreSQL server, held by one controller at a time."""

import contextlib
import os
import secrets
import socket
import threading
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from agents.management.knowledge import migrations
from agents.management.knowledge.errors import Unavailable, Unusable, cause_of

TIMEOUT_S = 10.0  # for connecting, and for a transaction
LOCK_WAIT_S = 3.0  # for the server to notice that the controller before us was killed
LOCK = int.from_bytes(b"plantwri")

# The server frees the lock of a host that has vanished after some 10 s, rather than after hours.
_OPTIONS = "-c tcp_keepalives_idle=4 -c tcp_keepalives_interval=2 -c tcp_keepalives_count=3 -c tcp_user_timeout=10000"
# A failed login comes without an error code.
_REFUSALS = ("password", "authentication", "does not exist", "pg_hba.conf", "permission denied", "invalid", "certifica")
_LOCK_NOT_AVAILABLE = "55P03"
_END_OUR_OLD_SESSIONS = sa.text(
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = :name AND pid <> pg_backend_pid()"
)


class Postgres:
    is_remote = True

    def __init__(self, url: sa.URL) -> None:
        self._name = f"plantwright-{secrets.token_hex(6)}"
        arguments = {
            "connect_timeout": int(TIMEOUT_S),
            "application_name": self._name,
            "client_encoding": "utf8",
            "options": f"{_OPTIONS} {url.query.get('options', '')}",
        }
        url = url.set(drivername="postgresql+psycopg")
        self._engine = sa.create_engine(url, poolclass=sa.NullPool, connect_args=arguments)
        self._driver: Any = None

    def connect(self) -> sa.Connection:
        try:
            connection = self._engine.connect()
        except sa.exc.DBAPIError as error:
            if any(words in cause_of(error) for words in _REFUSALS):
                raise Unusable(f"the database refuses the login: {cause_of(error)}") from None
            raise Unavailable(f"the database is out of reach: {cause_of(error)}") from None
        self._driver = connection.connection.driver_connection
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(connection.invalidate)
            try:
                with self.time_limit(), connection.begin():
                    self._claim(connection)
                    version = migrations.version_of(connection)
                if version != migrations.VERSION:
                    migrations.bring_up_to_date(connection)  # takes as long as it takes
            except sa.exc.DBAPIError as error:
                if getattr(error.orig, "sqlstate", None) == _LOCK_NOT_AVAILABLE:
                    raise Unusable("another controller is running on this database") from None
                kind = Unavailable if isinstance(error, sa.exc.OperationalError) else Unusable
                raise kind(f"the database cannot be used: {cause_of(error)}") from None
            on_failure.pop_all()
        return connection

    @contextlib.contextmanager
    def time_limit(self) -> Iterator[None]:
        """Cuts the line, since a frozen server obeys no time-out of its own and its host still answers TCP."""
        with socket.socket(fileno=os.dup(self._driver.fileno())) as line:
            was_cut = threading.Event()

            def cut() -> None:
                was_cut.set()
                with contextlib.suppress(OSError):
                    line.shutdown(socket.SHUT_RDWR)

            timer = threading.Timer(TIMEOUT_S, cut)
            timer.start()
            try:
                yield
            except sa.exc.DBAPIError:
                if was_cut.is_set():
                    raise Unavailable(f"the database gave no answer in {TIMEOUT_S:g} s") from None
                raise
            finally:
                timer.cancel()
                timer.join()

    def free_mb(self) -> None:
        return None

    def _claim(self, connection: sa.Connection) -> None:
        encoding = connection.scalar(sa.text("SHOW server_encoding"))
        if encoding not in ("UTF8", "SQL_ASCII"):
            raise Unusable(f"the database's encoding is {encoding}, which cannot hold every name; create it as UTF8")
        # The server may not have noticed that we gave up a connection, which then still has the lock.
        connection.execute(_END_OUR_OLD_SESSIONS, {"name": self._name})
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = {int(1000 * LOCK_WAIT_S)}")
        connection.exec_driver_sql(f"SELECT pg_advisory_lock({LOCK})")
