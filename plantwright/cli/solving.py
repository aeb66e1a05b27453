"""What the `solve` commands have in common."""

from __future__ import annotations

import contextlib
import signal
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from plantwright.cli.options import positive

if TYPE_CHECKING:
    from pydantic import BaseModel

TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="S", callback=positive, help="Seconds for each problem; the best plan so far is kept."),
]


@contextlib.contextmanager
def ending_at_once_on_ctrl_c() -> Iterator[None]:
    """There is nothing to tidy up, and a KeyboardInterrupt inside compiled code or its compiler ends in a traceback."""
    previous = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def print_json(results: Iterable[BaseModel]) -> None:
    import json

    for result in results:
        # Escaped to ASCII, so the output is the same whatever the terminal's encoding.
        print(json.dumps(result.model_dump(mode="json")))
