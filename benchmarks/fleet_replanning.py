"""What replanning is worth in a job shop whose machines and robots break down, and how long a new plan takes."""

import json
import socket
import statistics
import tempfile
import time
import urllib.request
from pathlib import Path

from agents.mobile.settings import POLICIES
from benchmarks.measure import call, report, started
from plantwright.plants import sample_path

HOURS, SEEDS = 2, (1, 2)
BREAKDOWNS = """
[[simulator.faults]]
devices = "robot*"
kind = "alarm"
mtbf_s = 3600
mttr_s = 400

[[simulator.faults]]
devices = "*"
kind = "jam"
mtbf_s = 7200
mttr_s = 300
"""
LIVE_SPEED, LIVE_PLANS, LIVE_PATIENCE_S = 10, 10, 120


def compare(case: str, plant: Path) -> None:
    runs = [
        [call("simulate", plant, "--hours", HOURS, "--seed", seed, "--policy", policy).summary for seed in SEEDS]
        for policy in POLICIES
    ]
    figures = {
        "jobs an hour": ("jobs_per_hour", "{:.1f}"),
        "mean flow time": ("mean_flow_s", "{:.0f} s"),
        "mean flow time of urgent jobs": ("urgent_mean_flow_s", "{:.0f} s"),
    }
    for figure, (key, form) in figures.items():
        ours, kept = (form.format(statistics.fmean(summary[key] for summary in own)) for own in runs)
        report(f"{case}, {len(SEEDS)} runs of {HOURS} h: {figure}", ours, f"`keep-plan` {kept}")


def times_to_a_new_plan(plant: Path) -> list[float]:
    """As the controller of a running plant reports them: from the news of a disturbance to the plan's adoption."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    faults = [f"--fault=robot{1 + number % 3}:alarm@{100 + 60 * number}+30" for number in range(20)]
    taken: dict[int, float] = {}
    deadline = time.monotonic() + LIVE_PATIENCE_S
    with started("run", plant, "--speed", LIVE_SPEED, "--port", port, *faults) as process:
        while len(taken) < LIVE_PLANS and time.monotonic() < deadline:
            time.sleep(0.2)
            try:
                with urllib.request.urlopen(f"http://127.0.0.1:{port}/api/schedule", timeout=5) as answer:
                    schedule = json.load(answer)
            except OSError:  # it is still starting
                continue
            if schedule["replans"]:
                taken[schedule["replans"]] = schedule["replan_s"]
        process.terminate()
        process.wait()
    return list(taken.values())


def main() -> None:
    sample = sample_path("fleet").read_text()
    with tempfile.TemporaryDirectory() as folder:
        plant = Path(folder, "fleet.toml")
        compare("With only new jobs", sample_path("fleet"))
        plant.write_text(sample + BREAKDOWNS)
        compare("With breakdowns", plant)
        plant.write_text(sample.replace("at_start = 2", "at_start = 5"))
        taken = times_to_a_new_plan(plant)
    figure = f"median {statistics.median(taken):.2f} s, longest {max(taken):.2f} s"
    report(f"From a disturbance to a new plan for 12 jobs in `run`, {len(taken)} times", figure, "the aim: 2 s")


if __name__ == "__main__":
    main()
