"""What the mill's simulated machines share: the panels themselves."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Protocol

from optimizers.patching import Panel, Robot
from plant_sim.events import EventLog
from reactive.clock import Clock
from reactive.mill.layout import Durations, Layout


@dataclass
class Workpiece:
    id: str
    length_mm: float
    width_mm: float
    scan: str  # what the scanner will see; dropped once it has
    turned: bool = False
    head_mm: tuple[float, float] | None = None  # where the robot that holds it stands; None until it is clamped
    patches: list[tuple[float, float]] = field(default_factory=list)  # on the side that is up


class Receiver(Protocol):
    def expects(self, serial: int) -> bool: ...

    def take(self, serial: int) -> None: ...


@dataclass
class Floor:
    clock: Clock
    layout: Layout
    durations: Durations
    robot: Robot
    watchdog_s: float
    log: EventLog
    supply: Iterator[Panel]
    drop_scan: Callable[[int, str], None]
    fetched: int = 0
    pieces: dict[int, Workpiece] = field(default_factory=dict)
    receivers: dict[str, Receiver] = field(default_factory=dict)
