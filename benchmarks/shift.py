"""What simulating costs: a shift, ten shifts, and ten times the lines."""

import json
import tempfile
from pathlib import Path

from benchmarks.measure import Outcome, call, report

_LARGE_MILL = """kind = "mill"
[layout]
lines = {lines}
stacks = 60
[durations]
scanner_s = 0.5
feeder_s = 0.3
outfeed_s = 0.2
"""


def _ms_a_panel(longer: Outcome, shorter: Outcome) -> float:
    """From the difference of two runs, so that starting up does not count."""
    panels = longer.summary["good"] - shorter.summary["good"]
    return float(1000 * (longer.wall_s - shorter.wall_s) / panels)


def main() -> None:
    call("simulate", "--panels", 1)  # compiles
    with tempfile.TemporaryDirectory() as folder:
        large = Path(folder, "large.toml")
        large.write_text(_LARGE_MILL.format(lines=json.dumps([f"line{number}" for number in range(1, 31)])))
        many = call("simulate", large, "--hours", 0.8), call("simulate", large, "--hours", 0.1)
    shift, hour = call("simulate", "--hours", 8), call("simulate", "--hours", 1)
    report("An 8 h shift, simulated", f"{shift.wall_s:.0f} s", f"one hour: {hour.wall_s:.1f} s")
    report(
        "Cost of a panel with 30 lines", f"{_ms_a_panel(*many):.1f} ms", f"3 lines: {_ms_a_panel(shift, hour):.1f} ms"
    )
    shifts = call("simulate", "--hours", 80)
    report("Memory after 80 h", f"{shifts.peak_mb:.0f} MB", f"after 8 h: {shift.peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
