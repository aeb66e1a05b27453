"""The services of docker-compose.yml as plain processes, for machines without a container engine.

Each runs its own command and health check. Volumes become folders, and host names and ports move to loopback.
"""

import contextlib
import os
import pwd
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import-untyped, unused-ignore]

ROOT = Path(__file__).parents[1]
AGENT_SERVICES = ("management", "planners", "automation")
PATIENCE_S = 120

_POSTGRES = max(Path("/usr/lib/postgresql").glob("*/bin"), default=Path("/usr/lib/postgresql/bin"))
_PATH = os.pathsep.join((str(Path(sys.executable).parent), str(_POSTGRES), os.environ["PATH"]))
_PACKAGES = {"docker-compose": "docker-compose", "prosody": "prosody", "openssl": "openssl", "initdb": "postgresql"}
_PORTS = ("5222", "5432", "4840", "8080")


def missing_packages() -> list[str]:
    return [package for program, package in _PACKAGES.items() if not shutil.which(program, path=_PATH)]


def services(**settings: str) -> dict[str, Any]:
    """As `docker-compose config` reads them, which also validates the file."""
    outside = {key: value for key, value in os.environ.items() if not key.startswith(("PLANTWRIGHT_", "COMPOSE_"))}
    with tempfile.NamedTemporaryFile() as empty:  # the checkout's own .env may name a real PLC
        command = ["docker-compose", "--file", str(ROOT / "docker-compose.yml"), "--env-file", empty.name, "config"]
        text = subprocess.run(command, env=outside | settings, stdout=subprocess.PIPE, text=True, check=True).stdout
    return dict(yaml.safe_load(text.replace("$$", "$"))["services"])


class Stack:
    def __init__(self, folder: Path, speed: float, plant_lines: str = "") -> None:
        self.folder = folder
        self.services = services(PLANTWRIGHT_SPEED=str(speed))
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self._plant_lines = plant_lines
        with contextlib.ExitStack() as probes:
            listeners = [probes.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in _PORTS]
            self._ports = {port: str(each.getsockname()[1]) for port, each in zip(_PORTS, listeners, strict=True)}
        self._users = _local_users()
        for name in self.services:
            self._lay_out(name)

    def up(self, *plc_options: object) -> None:
        self.start("secrets")
        if self.processes.pop("secrets").wait(PATIENCE_S) != 0:
            raise RuntimeError(self.logs())
        self.start("plc", *plc_options)
        for wave in ("xmpp", "database"), AGENT_SERVICES:
            for name in wave:
                self.start(name)
            self.wait_until_healthy(*wave)

    def start(self, name: str, *more: object) -> None:
        words = [self._local(name, word) for word in shlex.split(self.services[name]["command"])]
        if name == "secrets":
            words = [re.sub(r"(?<==)\d+$", lambda uid: str(self._users[uid[0]]), word) for word in words]
        for stale in self.path(name, "/tmp").iterdir():  # a container's tmpfs does not outlast it
            shutil.rmtree(stale) if stale.is_dir() else stale.unlink()
        with (self.folder / f"{name}.log").open("ab") as log:
            self.processes[name] = self._spawn(name, [*words, *map(str, more)], log)

    def kill(self, name: str) -> None:
        process = self.processes.pop(name)
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def stop(self, name: str) -> int:
        """With the image's stop signal. Returns the exit status."""
        self.processes[name].send_signal(signal.SIGINT if name == "database" else signal.SIGTERM)
        status = self.processes[name].wait(60)
        del self.processes[name]
        return status

    def is_healthy(self, name: str) -> bool:
        test = self.services[name]["healthcheck"]["test"]
        words = ["sh", "-c", test] if isinstance(test, str) else test[1:]
        return self._spawn(name, [self._local(name, word) for word in words], subprocess.DEVNULL).wait(60) == 0

    def wait_until_healthy(self, *names: str) -> None:
        waiting = list(names)

        def all_healthy() -> bool:
            while waiting and self.is_healthy(waiting[0]):
                waiting.pop(0)
            return not waiting

        self.wait_until(all_healthy, every_s=0.5)

    def wait_until(self, condition: Callable[[], object], every_s: float = 0.05) -> None:
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            ended = [name for name, process in self.processes.items() if process.poll() is not None]
            if ended or time.monotonic() > deadline:
                raise RuntimeError(f"{', '.join(ended) or 'the wait'} ended too soon\n{self.logs()}")
            time.sleep(every_s)

    def logs(self) -> str:
        return "\n".join(f"--- {log.stem}\n{log.read_text()[-3000:]}" for log in sorted(self.folder.glob("*.log")))

    def path(self, name: str, inside: str) -> Path:
        """Where a service's file is on this machine."""
        return self.folder / name / inside.lstrip("/")

    def user(self, name: str) -> int:
        """The stand-in for the user that the service's image runs as."""
        stage = (ROOT / "Dockerfile").read_text().partition(f" AS {self.services[name]['build']['target']}\n")[2]
        return self._users[self.services[name].get("user") or re.findall(r"^USER (\d+)", stage, re.MULTILINE)[0]]

    def _lay_out(self, name: str) -> None:
        self.path(name, "/tmp").mkdir(parents=True)
        for mount in self.services[name]["volumes"]:
            source, inside, _ = mount.rsplit(":", 2)
            place = self.path(name, inside)
            if Path(source).is_absolute():
                shutil.copytree(source, place)
                plant = place / "plant.toml"
                plant.write_text(self._local(name, plant.read_text()) + self._plant_lines)
            else:
                volume = self.folder / "volumes" / source
                volume.mkdir(parents=True, exist_ok=True)
                os.chown(volume, self.user(name), -1)
                place.parent.mkdir(parents=True, exist_ok=True)
                place.symlink_to(volume)

    def _local(self, name: str, text: str) -> str:
        text = re.sub(rf"\b({'|'.join(_PORTS)})\b", lambda port: self._ports[port[0]], text)
        text = re.sub(r'0\.0\.0\.0|(?<=//)plc(?=:)|(?<=@)database(?=:)|(?<=host = ")xmpp', "127.0.0.1", text)
        return re.sub(r"(?<![\w/])(?=/(config|data|scans|secrets|tmp)\b)", str(self.folder / name), text)

    def _spawn(self, name: str, words: list[str], output: Any) -> subprocess.Popen[bytes]:
        settings = {key: self._local(name, value) for key, value in self.services[name].get("environment", {}).items()}
        return subprocess.Popen(
            words,
            cwd=self.folder / name,
            env={"PATH": _PATH, "TMPDIR": str(self.path(name, "/tmp")), **settings},
            user=self.user(name),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )


def _local_users() -> dict[str, int]:
    """Neither server runs as root, and initdb wants a user with a name. Our own code may be readable only by us."""
    me = os.getuid()
    xmpp, database = (pwd.getpwnam(name).pw_uid if me == 0 else me for name in ("prosody", "postgres"))
    return {"0": me, "10001": me, "10002": xmpp, "10003": database}


@contextlib.contextmanager
def stack(speed: float, plant_lines: str = "") -> Iterator[Stack]:
    with tempfile.TemporaryDirectory(prefix="plantwright-stack-") as folder:
        Path(folder).chmod(0o711)
        made = Stack(Path(folder), speed, plant_lines)
        try:
            yield made
        finally:
            for name, process in reversed(list(made.processes.items())):
                if process.poll() is None:
                    # PostgreSQL's children leave its process group, so only it can end them.
                    made.stop(name) if name == "database" else made.kill(name)
