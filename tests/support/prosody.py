"""A real Prosody on a free loopback port."""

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

HOST = "127.0.0.1"
DOMAIN = "localhost"

_CONFIG = """
run_as_root = true
data_path = "{folder}/data"
certificates = "{folder}"
log = {{ warn = "*console" }}
interfaces = {{ "{host}" }}
c2s_ports = {{ {port} }}
network_settings = {{ nagle = false }}
network_default_read_size = 65536 -- it rests a millisecond after each read, which slows large bodies
modules_enabled = {{ "tls", "saslauth", "roster", "disco", "ping" }}
modules_disabled = {{ "s2s", "s2s_auth_certs" }}
authentication = "internal_hashed"
ssl = {{ certificate = "{folder}/{domain}.crt", key = "{folder}/{domain}.key" }}
VirtualHost "{domain}"
"""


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
        with output.open("wb") as log:
            self._process = subprocess.Popen(
                ["prosody", "--config", self._folder / "prosody.cfg.lua", "-F"],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self._folder,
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
        certificate = self._folder / f"{DOMAIN}.crt"
        write_certificate(DOMAIN, certificate, certificate.with_suffix(".key"))
        config = _CONFIG.format(folder=self._folder, host=HOST, port=port, domain=DOMAIN)
        (self._folder / "prosody.cfg.lua").write_text(config)
        # Written directly: prosodyctl takes a process for each account. Prosody hashes a password on its first use.
        accounts = self._folder / "data" / DOMAIN / "accounts"
        accounts.mkdir(parents=True)
        for name, password in self._passwords.items():
            stem = "".join(chr(byte) if bytes([byte]).isalnum() else f"%{byte:02x}" for byte in name.lower().encode())
            (accounts / f"{stem}.dat").write_text(f'return {{ password = "{password}" }}')
        self.details = XmppServer(
            host=HOST, port=port, domain=DOMAIN, certificate=certificate, password=self._passwords.__getitem__
        )

    def _is_listening(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex((HOST, self.details.port)) == 0
