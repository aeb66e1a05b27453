"""The time that the factory's robots lose to empty magazines: with forecasts, and when they ask at a set level."""

import argparse

from benchmarks.measure import call, report

BASELINES = {"at-minimum": "asking at the minimum", "when-empty": "asking when empty"}
FIGURES = {
    "Robots' time lost to empty magazines": ("starved_share", ".2%"),
    "Good panels an hour": ("panels_per_hour", ".0f"),
    "Mobile robot busy": ("mobile_robot_busy_share", ".0%"),
    "Replans": ("replans", "d"),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.factory", description=__doc__)
    parser.add_argument("--hours", type=float, default=2.0, help="of plant time for each of the three runs")
    hours = parser.parse_args().hours
    runs = {
        policy: call("simulate", "factory", "--hours", hours, "--policy", policy).summary
        for policy in ("recent-use", *BASELINES)
    }
    for label, (key, form) in FIGURES.items():
        baselines = "; ".join(f"{words}: {runs[policy][key]:{form}}" for policy, words in BASELINES.items())
        report(f"{label}, {hours:g} h", f"{runs['recent-use'][key]:{form}}", baselines)


if __name__ == "__main__":
    main()
