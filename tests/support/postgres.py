"""Debian's PostgreSQL on a free loopback port, with its files in a temporary folder."""

import contextlib
import itertools
import os
import pwd
import secrets
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import psycopg
import pytest

from tests.support.command import PATIENCE_S, free_port


class Postgres:
    """A context manager. `user` logs in with `password`, which is also in `password_file`."""

    def __init__(self, user="plantwright", password=None, port=None):
        found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
        if not found:
            pytest.skip("needs the Debian package postgresql")
        self.user, self.password, self.port = user, password or secrets.token_hex(12), port or free_port()
        self._programs, self._numbers, self._process = found[-1].parent, itertools.count(1), None

    def __enter__(self):
        # Not under pytest's folder, which only its owner may enter: PostgreSQL does not run as root.
        self.folder = Path(tempfile.mkdtemp(prefix="postgres-"))
        self.password_file = self.folder / "password"
        self._how = {"cwd": self.folder, "stdin": subprocess.DEVNULL}
        with contextlib.ExitStack() as on_failure:
            on_failure.push(self)
            self.password_file.write_text(self.password + "\n")
            if os.geteuid() == 0:
                owner = pwd.getpwnam("postgres")
                self._how |= {"user": owner.pw_uid, "group": owner.pw_gid, "extra_groups": []}
                for path in (self.folder, self.password_file):
                    os.chown(path, owner.pw_uid, owner.pw_gid)
            login = ["--username", self.user, "--pwfile", self.password_file, "--auth", "scram-sha-256"]
            initdb = [self._programs / "initdb", "data", "--no-sync", "--no-locale", "--encoding", "UTF8", *login]
            subprocess.run(initdb, check=True, stdout=subprocess.DEVNULL, **self._how)
            self.start()
            on_failure.pop_all()
        return self

    def __exit__(self, *error):
        if self._process:
            self.kill()
        shutil.rmtree(self.folder)

    def start(self):
        """Returns once it takes logins."""
        settings = {
            "listen_addresses": "127.0.0.1",
            "port": self.port,
            "unix_socket_directories": "",
            "fsync": "off",  # a kill spares the kernel's cache
            "shared_buffers": "16MB",
            "dynamic_shared_memory_type": "mmap",  # in the folder, so that a kill leaves nothing elsewhere
        }
        options = [f"--{name}={value}" for name, value in settings.items()]
        deadline = time.monotonic() + PATIENCE_S
        while True:
            # After a kill it gives up until the last of the old processes has gone.
            if self._process is None or self._process.poll() is not None:
                with (self.folder / "log").open("w") as log:
                    command = [self._programs / "postgres", "-D", "data", *options]
                    self._process = subprocess.Popen(command, stdout=log, stderr=log, **self._how)
            with contextlib.suppress(psycopg.OperationalError), self.connect():
                return
            assert time.monotonic() < deadline, (self.folder / "log").read_text()
            time.sleep(0.05)

    def kill(self):
        """SIGKILL for the server and all its sessions."""
        self.freeze()
        self._signal(signal.SIGKILL)
        self._process.wait()
        self._process = None

    def freeze(self):
        self._process.send_signal(signal.SIGSTOP)  # first, so that it starts no more children
        self._signal(signal.SIGSTOP)

    def thaw(self):
        self._signal(signal.SIGCONT)

    def connect(self, database="postgres"):
        return psycopg.connect(self.url(database), password=self.password, autocommit=True, connect_timeout=10)

    def url(self, database):
        return f"postgresql://{self.user}@127.0.0.1:{self.port}/{database}"

    def new_database(self, name=None):
        """The URL of an empty database, without the password."""
        name = name or f"plant{next(self._numbers)}"
        with self.connect() as connection:
            connection.execute(f'CREATE DATABASE "{name}"')
        return self.url(name)

    def with_password(self, url):
        return url.replace("@", f":{self.password}@", 1)

    def storage(self):
        """A plant file's `[storage]` section, for an empty database."""
        return {"url": self.new_database(), "password_file": str(self.password_file)}

    def _signal(self, number):
        children = []  # each is in a process group of its own
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with contextlib.suppress(OSError):
                if int(stat.read_text().rpartition(")")[2].split()[1]) == self._process.pid:
                    children.append(int(stat.parent.name))
        for child in children:
            with contextlib.suppress(ProcessLookupError):
                os.kill(child, number)
        self._process.send_signal(number)
