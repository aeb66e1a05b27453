"""What the command line says about a shift, beyond the plant file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

KIND_OPTIONS = ("scans", "panels", "scan_dir", "orders", "products")  # each fits only some kinds of plant


@dataclass(frozen=True, kw_only=True)
class Options:
    scans: Path | None = None
    events: Path | None = None
    panels: int | None = None
    orders: Path | None = None
    products: int | None = None
    seed: int = 0
    faults: Sequence[str] = ()
    speed: float = 1.0
    state: Path | None = None
    scan_dir: Path | None = None
    only: str | None = None
    host: str = "127.0.0.1"
    port: int | None = None
    health: Path | None = None
