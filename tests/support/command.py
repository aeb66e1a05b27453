"""The installed command as a process of its own."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

PATIENCE_S = 120


@contextlib.contextmanager
def started(folder, *arguments, name="run", **environment):
    """Its output goes to NAME.out and NAME.err. Whatever is left of its process group is killed at the end."""
    with (folder / f"{name}.out").open("w") as out, (folder / f"{name}.err").open("w") as err:
        process = subprocess.Popen(
            [sys.executable, "-m", "plantwright", *map(str, arguments)],
            cwd=folder,
            env=os.environ | {"TMPDIR": str(folder)} | environment,
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=err,
            start_new_session=True,
        )
    process.said = lambda: (folder / f"{name}.err").read_text()
    process.printed = lambda: (folder / f"{name}.out").read_text()
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def summary_of(process):
    assert process.wait(PATIENCE_S) == 0, process.said()
    return json.loads(process.printed())


def wait_until(condition, *processes):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        for process in processes:
            assert process.poll() is None, process.said()
        assert time.monotonic() < deadline, "\n".join(process.said() for process in processes)
        time.sleep(0.05)


def group_members(group):
    """The live processes of a process group."""
    members = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, _, its_group = stat.read_text().rpartition(")")[2].split()[:3]
            if int(its_group) == group and state != "Z":
                members.append(int(stat.parent.name))
    return members


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
