"""Starts the server's process, and keeps it running."""

import asyncio
import json
import logging
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Self

from agents.platform.xmpp.embedded.settings import (
    CERTIFICATE_FILE,
    COUNT_FILE,
    DOMAIN,
    ERRORS_FILE,
    HOST,
    READY,
    Settings,
)
from agents.platform.xmpp.server import XmppServer, account_name

log = logging.getLogger(__name__)

_START_S = 60.0
_RETRY_S = 1.0
# These reach a whole process group at once, and the parent needs the server to bring its machines to rest.
_PARENTS_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}


class EmbeddedServer:
    """An XMPP server on a free loopback port, for the length of an `async with` block.

    Every name has an account, with the password `details.password(name)`. `names` are only checked, so that one that
    cannot be an address is refused before anything starts.
    """

    details: XmppServer

    def __init__(self, names: Iterable[str] = ()) -> None:
        for name in names:
            account_name(name)
        self._child: _Child | None = None

    @property
    def pid(self) -> int:
        if self._child is None:
            raise RuntimeError("the embedded XMPP server is not running")
        return self._child.process.pid

    async def routed(self) -> int:
        """How many message stanzas have been passed to a receiver, across restarts. Ask inside the block."""
        return int.from_bytes(self._settings.path(COUNT_FILE).read_bytes(), sys.byteorder)

    def spawn(self) -> Self:
        """Starts the process without waiting for it, and needs no event loop: call it ahead of slow imports."""
        if self._child is None:
            # The parent holds the port, so nothing else can take it while the server is being restarted.
            self._listener = socket.create_server((HOST, 0), backlog=socket.SOMAXCONN)
            folder = tempfile.mkdtemp(prefix="plantwright-xmpp-")
            self._settings = Settings(folder, secrets.token_hex(32), self._listener.fileno(), os.getpid())
            self.details = XmppServer(
                host=HOST,
                port=self._listener.getsockname()[1],
                domain=DOMAIN,
                certificate=self._settings.path(CERTIFICATE_FILE),
                password=self._settings.password,
            )
            try:
                self._settings.path(COUNT_FILE).write_bytes(bytes(8))
                self._child = _Child(self._settings)
            except BaseException:
                self._release()
                raise
        return self

    async def __aenter__(self) -> Self:
        child = self.spawn()._child
        assert child is not None
        try:
            async with asyncio.timeout(_START_S):
                if await child.read() != READY:
                    raise RuntimeError(f"the embedded XMPP server did not start: {child.stop()}")
        except BaseException:
            self._release()
            raise
        self._supervisor = asyncio.create_task(self._supervise(child), name="embedded XMPP server")
        return self

    async def __aexit__(self, *_: object) -> None:
        self._supervisor.cancel()
        try:
            await asyncio.wait([self._supervisor])
        finally:
            self._release()

    async def _supervise(self, child: "_Child") -> None:
        served = True
        while True:
            while await child.read():
                served = True
            log.warning("The embedded XMPP server stopped (%s); starting it again", child.stop())
            if not served:
                await asyncio.sleep(_RETRY_S)
            child = self._child = await self._respawn()
            served = False

    async def _respawn(self) -> "_Child":
        while True:
            try:
                return _Child(self._settings)
            except OSError as error:
                log.error("Cannot start the embedded XMPP server: %s", error)
            await asyncio.sleep(_RETRY_S)

    def _release(self) -> None:
        if self._child is not None:
            self._child.stop()
            self._child = None
        self._listener.close()
        shutil.rmtree(self._settings.folder, ignore_errors=True)


class _Child:
    """One life of the server's process. Plain Popen, since asyncio's depends on the loop policy that SPADE replaces."""

    def __init__(self, settings: Settings) -> None:
        self._errors = settings.path(ERRORS_FILE)
        self._pipe, childs_end = socket.socketpair()
        self._pipe.sendall(json.dumps(settings).encode() + b"\n")
        self._pipe.setblocking(False)
        import_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        # The child inherits the mask, which shields it even while its interpreter is starting.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _PARENTS_SIGNALS)
        try:
            with childs_end, self._errors.open("wb") as errors:
                self.process = subprocess.Popen(
                    [sys.executable, "-m", "agents.platform.xmpp.embedded"],
                    stdin=childs_end.fileno(),
                    stdout=childs_end.fileno(),
                    stderr=errors,
                    pass_fds=[settings.listener_fd],
                    cwd=settings.folder,
                    env=os.environ | {"PYTHONPATH": import_path},
                )
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    async def read(self) -> bytes:
        """READY once it serves, and nothing once it has died."""
        try:
            return await asyncio.get_running_loop().sock_recv(self._pipe, 1)
        except ConnectionError:
            return b""

    def stop(self) -> str:
        """Returns its last words. It keeps nothing worth saving, so it is simply killed."""
        self.process.kill()
        status = self.process.wait()
        self._pipe.close()
        errors = self._errors.read_text(errors="replace").strip() if self._errors.exists() else ""
        return errors.rpartition("\n")[2] or f"exit status {status}"
