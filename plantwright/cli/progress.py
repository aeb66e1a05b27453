"""Shows on standard error how a shift is going."""

import contextlib
import logging
import sys
import time
from collections.abc import Iterator

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.logging import RichHandler
from rich.table import Table
from rich.text import Text

from agents.management.ontology.machines import Activity, Status
from plantwright.shift.monitor import Picture
from plantwright.shift.shift import Progress
from plantwright.shift.summary import clock_time
from reactive.mill.layout import Layout

_STYLES = {Activity.WORKING: "bold", Activity.FAULTED: "bold red", Activity.STOPPED: "yellow"}
LINE_EVERY_S = 5.0


@contextlib.contextmanager
def showing_progress(layout: Layout) -> Iterator[Progress]:
    """A live picture in a terminal; elsewhere a line now and then."""
    console = Console(stderr=True, soft_wrap=True)  # the console's address must stay in one piece
    latest: list[RenderableType] = [Text("Starting the plant. The first start also compiles the planner.")]
    shown_at = time.monotonic()

    def show(seconds: float, picture: Picture) -> None:
        nonlocal shown_at
        if time.monotonic() - shown_at < (0.1 if console.is_terminal else LINE_EVERY_S):
            return
        shown_at = time.monotonic()
        if console.is_terminal:
            latest[0] = Group(Text(_headline(seconds, picture)), _floor(layout, picture))
        else:
            print(_headline(seconds, picture), file=sys.stderr, flush=True)

    if console.is_terminal:
        logging.basicConfig(format="%(message)s", handlers=[RichHandler(console=console, show_path=False)])
        with Live(console=console, get_renderable=lambda: latest[0], transient=True, redirect_stdout=False):
            yield show
    else:
        logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
        yield show


def _headline(seconds: float, picture: Picture) -> str:
    totals = picture.totals
    return (
        f"{clock_time(seconds)}  {totals.panels_in} panels in, {totals.good} good, "
        f"{totals.rejected} rejected, {totals.held} held"
    )


def _floor(layout: Layout, picture: Picture) -> RenderableType:
    if not picture.statuses:
        return Text("Ctrl-C ends the shift.", "dim")
    table = Table.grid(padding=(0, 2))
    stations = list(layout.stations())
    for start in range(0, len(stations), 4):
        table.add_row(*(_cell(name, picture.statuses.get(name)) for name in stations[start : start + 4]))
    return Group(Text(), table, Text("\nCtrl-C brings the machines to rest.", "dim"))


def _cell(name: str, status: Status | None) -> Text:
    if status is None:
        doing = "no agent"
    elif status.activity in (Activity.STOPPED, Activity.FAULTED):
        doing = status.state
    elif status.stacks:
        doing = " ".join(str(len(stack)) for stack in status.stacks[:8])
    else:
        doing = f"{status.activity} #{status.workpiece}" if status.workpiece else "empty"
        doing += f" ({status.progress})" if status.progress else ""
    return Text.assemble((f"{name}\n", "dim"), (f"{doing:<18}", _STYLES.get(status.activity, "") if status else "red"))
