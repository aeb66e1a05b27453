"""The commands that take a plant file."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from plantwright.cli.solve import AsJson, Seed

if TYPE_CHECKING:
    from plantwright.plants import Mill
    from plantwright.shift.summary import Summary

SHIFT_HOURS = 8.0


def _positive(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("must be a number above 0")
    return value


Plant = Annotated[str, typer.Argument(metavar="[PLANT]", help="A plant file, or the name of a sample.")]
Scans = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The panels at the inbound storage, in order. Without it they are generated."),
]
Panels = Annotated[int | None, typer.Option(metavar="N", min=1, help="End once N panels have left the plant.")]
Events = Annotated[Path | None, typer.Option(metavar="FILE", help="Log what physically happens, as JSON Lines.")]
Policy = Annotated[
    Literal["lookahead", "first-come"] | None, typer.Option(help="How to schedule, in place of the plant file's.")
]
Speed = Annotated[float, typer.Option(metavar="X", callback=_positive, help="Plant seconds per wall second.")]


def run(
    plant: Plant = "mill",
    scans: Scans = None,
    panels: Panels = None,
    speed: Speed = 1.0,
    state: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the plant's state here. The next start resumes from it.")
    ] = None,
    policy: Policy = None,
    events: Events = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Control a plant on the wall clock, with the agents talking over XMPP.

    It runs until --panels have left, the scans are used up, or Ctrl-C brings the machines to rest.
    """
    from plantwright.cli.progress import showing_progress
    from plantwright.shift import live

    mill = _load(plant, policy)
    options = live.LiveOptions(scans=scans, events=events, panels=panels, seed=seed, speed=speed, state=state)
    with showing_progress(mill.layout) as progress:
        summary = live.run(mill, options, progress)
    _print(summary, as_json)


def simulate(
    plant: Plant = "mill",
    scans: Scans = None,
    panels: Panels = None,
    hours: Annotated[
        float | None, typer.Option(metavar="H", callback=_positive, help="End after H hours of plant time.")
    ] = None,
    policy: Policy = None,
    events: Events = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Run the same agents on a virtual clock, as fast as the processor allows.

    It ends at --panels or --hours, or when the scans are used up. With none of these, after a shift of 8 hours.
    """
    from plantwright.cli.progress import showing_progress
    from plantwright.shift import simulation
    from plantwright.shift.shift import Options

    mill = _load(plant, policy)
    if scans is None and panels is None and hours is None:
        hours = SHIFT_HOURS
    with showing_progress(mill.layout) as progress:
        summary = simulation.simulate(
            mill, Options(scans=scans, events=events, panels=panels, seed=seed), hours, progress
        )
    _print(summary, as_json)


def check(
    plant: Annotated[str, typer.Argument(metavar="PLANT", help="A plant file, or the name of a sample.")],
) -> None:
    """Validate a plant file."""
    layout = _load(plant).layout
    print(f"{plant}: a valid mill with {len(layout.stations())} machines (lines: {', '.join(layout.lines)})")


def init(sample: Annotated[str, typer.Argument(metavar="SAMPLE", help="The sample's name: mill.")]) -> None:
    """Copy a sample plant file into the current folder."""
    from plantwright.files import BadInput
    from plantwright.plants import sample_path

    source = sample_path(sample)
    try:
        with Path(source.name).open("xb") as copy:
            copy.write(source.read_bytes())
    except FileExistsError:
        raise BadInput(source.name, "it exists already, and is left as it is") from None
    except OSError as error:
        raise BadInput(source.name, f"cannot write it: {error.strerror}") from None
    print(f"Wrote {source.name}. Try it with: plantwright simulate {source.name} --hours 1")


def _load(plant: str, policy: str | None = None) -> "Mill":
    from plantwright.plants import load_plant

    mill = load_plant(plant)
    if policy is None:
        return mill
    return mill.model_copy(update={"scheduling": mill.scheduling.model_copy(update={"policy": policy})})


def _print(summary: "Summary", as_json: bool) -> None:
    print(summary.model_dump_json() if as_json else summary.as_text())
