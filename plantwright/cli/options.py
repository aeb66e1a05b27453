"""The arguments and options that several commands share."""

import math
from pathlib import Path
from typing import Annotated

import typer


def positive(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("give a number above 0.")
    return value


Plant = Annotated[str, typer.Argument(metavar="[PLANT]", help="A plant file, or the name of a sample.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON result a line, and nothing else.")]
Seed = Annotated[int, typer.Option(metavar="N", min=0, max=2**32 - 1, help="The same seed gives the same result.")]
Scans = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The panels at the inbound storage, in order. Without it they are generated."),
]
ScanDir = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The folder in which the scanner drops a JSON file for each panel.")
]
Panels = Annotated[int | None, typer.Option(metavar="N", min=1, help="End once N panels have left a mill.")]
Orders = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Orders or jobs, in place of the plant file's own.")
]
Products = Annotated[int | None, typer.Option(metavar="N", min=1, help="End once N products or jobs have left.")]
Hours = Annotated[float | None, typer.Option(metavar="H", callback=positive, help="End after H hours of plant time.")]
Events = Annotated[Path | None, typer.Option(metavar="FILE", help="Log what physically happens, as JSON Lines.")]
Policy = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="In place of the plant file's. A mill: lookahead or first-come. A grid: fewest-hops, matrix or any. "
        "Mobile robots: replan or keep-plan. A factory also: recent-use, at-minimum or when-empty. "
        "Paint and weld: a method of `solve`.",
    ),
]
Faults = Annotated[
    list[str] | None,
    typer.Option(
        "--fault",
        metavar="SPEC",
        help="NAME:KIND@START[+SECONDS] in plant seconds; KIND is jam, slow, alarm, power or crash. Repeatable.",
    ),
]
Speed = Annotated[float, typer.Option(metavar="X", callback=positive, help="Plant seconds per wall second.")]
State = Annotated[Path | None, typer.Option(metavar="DIR", help="Keep the state here. The next start resumes from it.")]
PlcUrl = Annotated[
    str | None,
    typer.Option("--plc", metavar="URL", help="The main PLC: opc.tcp://HOST:PORT or modbus://HOST:PORT."),
]
