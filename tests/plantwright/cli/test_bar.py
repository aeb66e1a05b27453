import os
import subprocess
import sys

import pytest

_PRINT_WITH_BAR = """
from plantwright.cli import bar
bar.QUIET_S = 0
for number in bar.with_progress(range(3), 3, "panels"):
    print("result", number, flush=True)
"""
RESULTS = "result 0\nresult 1\nresult 2\n"


def on_terminal(stdout=None):
    """Everything that reaches the terminal, which is standard error and, unless given, standard output."""
    screen, terminal = os.openpty()
    command, environment = [sys.executable, "-c", _PRINT_WITH_BAR], os.environ | {"TERM": "xterm"}
    subprocess.run(command, stdout=stdout or terminal, stderr=terminal, env=environment, check=True)
    os.write(terminal, b"END")
    sent = b""
    while not sent.endswith(b"END"):
        sent += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    return sent.decode().removesuffix("END")


def left_on_screen(sent):
    return "\n".join(line.rpartition("\r\x1b[K")[2] for line in sent.split("\r\n"))


def test_on_a_shared_screen_only_the_results_remain():
    sent = on_terminal()
    assert "1 of 3 panels" in sent
    assert left_on_screen(sent) == RESULTS


def test_results_in_a_file_are_free_of_the_bar(tmp_path):
    with (tmp_path / "out").open("w") as out:
        sent = on_terminal(out)
    assert "1 of 3 panels" in sent and left_on_screen(sent) == ""
    assert (tmp_path / "out").read_text() == RESULTS


def test_there_is_no_bar_beside_a_pipe():
    assert on_terminal(subprocess.PIPE) == ""


@pytest.mark.parametrize("stderr", [subprocess.PIPE, subprocess.STDOUT])
def test_there_is_no_bar_without_a_terminal(tmp_path, stderr):
    with (tmp_path / "out").open("w") as out:
        done = subprocess.run([sys.executable, "-c", _PRINT_WITH_BAR], stdout=out, stderr=stderr, check=True)
    assert not done.stderr and (tmp_path / "out").read_text() == RESULTS
