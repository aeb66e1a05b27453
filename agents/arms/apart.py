"""Runs a long computation in a process of its own. Unlike a thread, that cannot delay a heartbeat, and can be ended."""

import asyncio
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


async def apart(work: Callable[[], T]) -> T:
    """`work` and its result must pickle. Raises `ChildProcessError` if the process fails."""
    # asyncio's own subprocesses do not work under the event loop policy that SPADE installs.
    command, pipe = (sys.executable, "-P", "-m", __name__), subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)
    try:
        answer, complaints = await asyncio.to_thread(process.communicate, pickle.dumps(work))
    finally:
        process.kill()
    if process.returncode:
        last_words = complaints.decode(errors="replace").strip().rpartition("\n")[2]
        raise ChildProcessError(last_words or f"exit code {process.returncode}")
    result: T = pickle.loads(answer)
    return result


def _serve() -> None:
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(2, 1)  # libraries print
        pickle.dump(pickle.load(sys.stdin.buffer)(), answer)


if __name__ == "__main__":
    _serve()
