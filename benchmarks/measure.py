"""Runs the command as a user would, and prints figures in one form."""

import contextlib
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

COMMAND = (sys.executable, "-m", "plantwright")


class Outcome(NamedTuple):
    summary: dict[str, Any]
    wall_s: float
    peak_mb: float


def report(figure: str, ours: str, baseline: str) -> None:
    print(f"| {figure} | {ours} | {baseline} |", flush=True)


@contextlib.contextmanager
def started(*arguments: object, **environment: str) -> Iterator[subprocess.Popen[bytes]]:
    command = [*COMMAND, *map(str, arguments)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=os.environ | environment
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def call(*arguments: object) -> Outcome:
    began = time.monotonic()
    with started(*arguments, "--json") as process:
        assert process.stdout
        printed = process.stdout.read()
        peak_kb = os.wait4(process.pid, 0)[2].ru_maxrss
    return Outcome(json.loads(printed), time.monotonic() - began, peak_kb / 1024)


def peak_mb(pid: int) -> float:
    """The peak resident memory of a live process, plus that of its children."""
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return int(status["VmHWM"].split()[0]) / 1024 + sum(peak_mb(int(child)) for child in children)
