"""What is public stays as it is."""

import importlib
import re
import subprocess
import sys

from tests.support.surface import PINNED, ROOT, public_modules, surface


def test_no_public_name_or_signature_has_changed():
    pinned, present = set(PINNED.read_text().splitlines()), set(surface())
    assert not pinned - present, "this breaks users' code"
    assert not present - pinned, "if this is to be supported for ever, run: python -m tests.support.surface"


def test_the_manual_lists_all_that_is_public_outside_the_optimizers():
    table = (ROOT / "docs" / "extending.md").read_text().partition("## The public names")[2]
    listed = {row[0]: row[1:] for line in table.splitlines() if line.startswith("| `") for row in [_quoted(line)]}
    modules = [name for name in public_modules() if not name.startswith("optimizers")]
    assert listed == {name: importlib.import_module(name).__all__ for name in modules}


def test_the_package_and_a_driver_need_no_heavy_library():
    program = "import sys, plantwright; print(*sys.modules); import plantwright.extending.drivers; print(*sys.modules)"
    output = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=True)
    package, driver = (set(line.split()) for line in output.stdout.splitlines())
    assert "pydantic" not in package
    assert driver.isdisjoint({"numba", "numpy", "spade", "sqlalchemy"})


def _quoted(line):
    return re.findall(r"`(.*?)`", line)
