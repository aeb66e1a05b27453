"""What simulating a grid costs, and what fewer hops are worth when transport is the bottleneck."""

import re
import tempfile
from pathlib import Path

from benchmarks.measure import call, report
from plantwright.plants import sample_path

EVERY_S = 19  # between orders: about what one vehicle can carry on the best paths


def main() -> None:
    few, many = call("simulate", "grid", "--products", 100), call("simulate", "grid", "--products", 1000)
    report("1,000 products, simulated", f"{many.wall_s:.0f} s", f"100 products: {few.wall_s:.0f} s")
    report("Memory after 1,000 products", f"{many.peak_mb:.0f} MB", f"after 100: {few.peak_mb:.0f} MB")
    text = re.sub(r"(?m)^vehicles = \d+", "vehicles = 1", sample_path("grid").read_text())
    with tempfile.TemporaryDirectory() as folder:
        plant = Path(folder, "grid.toml")
        plant.write_text(re.sub(r"(?m)^every_s = [\d.]+", f"every_s = {EVERY_S}", text))
        runs = {
            routing: call("simulate", plant, "--hours", 2, "--policy", routing).summary
            for routing in ("fewest-hops", "matrix", "any")
        }
    figures = {
        "hops a product": "{hops_per_product:.2f}",
        "products an hour": "{products_per_hour:.0f}",
        "made late": "{late} of {made}",
        "mean lateness": "{mean_lateness_s:.0f} s",
    }
    for figure, form in figures.items():
        ours, matrix, blind = (form.format(**summary) for summary in runs.values())
        report(f"With one vehicle, over 2 h: {figure}", ours, f"`matrix` {matrix}; `any` {blind}")


if __name__ == "__main__":
    main()
