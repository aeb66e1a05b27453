"""A real Prosody with the shipped settings, on a free loopback port."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Self

import pytest

from agents.platform.xmpp import XmppServer
from agents.platform.xmpp.embedded.certificate import write_certificate
from plantwright.deployment import prosody

HOST = "127.0.0.1"
DOMAIN = "localhost"
SETTINGS = Path(__file__).parents[2] / "config" / "deployment" / "prosody.cfg.lua"


class Prosody:
    """`with Prosody(["sda", "guest"]) as prosody:` serves those accounts; `prosody.details` says how to reach them."""

    details: XmppServer

    def __init__(self, accounts: Iterable[str]) -> None:
        self._passwords = {name: secrets.token_hex(12) for name in accounts}
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        if shutil.which("prosody") is None:
            pytest.skip("needs the Debian package prosody")
        self._folder = Path(tempfile.mkdtemp(prefix="plantwright-prosody-"))
        try:
            self._configure()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self._folder)

    @property
    def pid(self) -> int:
        assert self._process is not None, "Prosody is stopped"
        return self._process.pid

    def start(self) -> None:
        """Returns once it listens, always on the same port."""
        output = self._folder / "output.log"
        settings = {
            "XMPP_DATA": str(self._folder),
            "XMPP_DOMAIN": DOMAIN,
            "XMPP_INTERFACE": HOST,
            "XMPP_PORT": str(self.details.port),
        }
        with output.open("wb") as log:
            self._process = subprocess.Popen(
                ["prosody", "--config", self._folder / "prosody.cfg.lua", "-F"],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self._folder,
                env=os.environ | settings,
            )
        deadline = time.monotonic() + 30
        while not self._is_listening():
            if self._process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"Prosody did not start:\n{output.read_text()}")
            time.sleep(0.02)

    def stop(self) -> None:
        """Without warning, as in a power cut."""
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            self._process = None

    def _configure(self) -> None:
        with socket.create_server((HOST, 0)) as probe:
            port = probe.getsockname()[1]
        certificate = self._folder / prosody.CERTIFICATE
        write_certificate(DOMAIN, certificate, self._folder / prosody.KEY)
        (self._folder / "prosody.cfg.lua").write_text(f'run_as_root = true\nInclude "{SETTINGS}"\n')
        for name, password in self._passwords.items():
            record = prosody.account_file(self._folder, DOMAIN, name.lower())
            record.parent.mkdir(parents=True, exist_ok=True)
            record.write_text(prosody.account_record(DOMAIN, name.lower(), password))
        self.details = XmppServer(
            host=HOST, port=port, domain=DOMAIN, certificate=certificate, password=self._passwords.__getitem__
        )

    def _is_listening(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex((HOST, self.details.port)) == 0
