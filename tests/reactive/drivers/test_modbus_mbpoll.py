"""An independent client works a real `plc-sim` through the registers that the manual gives."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from reactive.mill.layout import Layout, Role
from reactive.mill.tags import Op, tag_layout
from reactive.tags import START, Command
from tests.support.command import free_port, is_listening, started, wait_until

MANUAL = Path(__file__).parents[3] / "docs" / "modbus.md"
ROW = re.compile(r"^\| `([\w.]+)` \| `(\w+)` \| (UINT|DINT) \| (\d+) \|$", re.MULTILINE)
TYPES = {"UINT": ["-t", "4"], "DINT": ["-t", "4:int", "-B"]}
SERIAL = 0x00012345


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="needs the Debian package mbpoll")
def test_mbpoll_fetches_a_panel_through_the_documented_registers(tmp_path):
    documented = {(device, tag): (kind, int(at)) for device, tag, kind, at in ROW.findall(MANUAL.read_text())}
    port = free_port()

    def mbpoll(kind, register, *values):
        options = ["-1", "-0", "-o", "10", "-p", port, "-r", register, *TYPES[kind], "127.0.0.1", *values]
        return subprocess.run(["mbpoll", *map(str, options)], capture_output=True, text=True, check=True).stdout

    def read(device, tag):
        kind, register = documented[device, tag]
        return int(re.search(rf"\[{register}\]:\s+(-?\d+)", mbpoll(kind, register))[1])

    def write(device, tag, value):
        mbpoll(*documented[device, tag], value)

    def issue(command, sequence, epoch):
        frame = tag_layout(Role.INBOUND, Layout()).frame(command, sequence, epoch)
        write("inbound", "serial", frame.pop("serial"))
        mbpoll("UINT", documented["inbound", "sequence"][1] - 3, *frame.values())
        wait_until(lambda: read("inbound", "done") == sequence, plc)

    with started(tmp_path, "plc-sim", "mill", "--protocol", "modbus", "--port", port, "--speed", 100) as plc:
        wait_until(lambda: is_listening(port), plc)
        write("scanner", "heartbeat", 8)
        write("inbound", "heartbeat", 7)
        write("inbound", "enable", 1)
        issue(Command(START, {}), 1, epoch=0)
        issue(Command(Op.FETCH, {"serial": SERIAL}), 2, epoch=1)
        found = {key: read(*key) for key in documented}

    inbound = {"heartbeat_echo": 7, "running": 1, "accepted": 2, "done": 2, "panel": SERIAL, "waiting": 1}
    inbound |= {"heartbeat": 7, "enable": 1, "serial": SERIAL, "sequence": 2}
    assert found == {
        **{("inbound", tag): value for tag, value in inbound.items()},
        ("scanner", "heartbeat"): 8,
        ("scanner", "heartbeat_echo"): 8,
        ("buffer", "heartbeat_echo"): 0,
        ("feeder", "heartbeat_echo"): 0,
    }
