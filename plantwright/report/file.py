"""The file that a report goes into."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from plantwright.files import BadInput
from plantwright.report.facts import Facts
from plantwright.report.page import render


@contextlib.contextmanager
def report_file(path: Path, plant: str, seed: int, in_use: Iterable[Path | None]) -> Iterator[Callable[[Facts], None]]:
    """Refuses a bad path at once, but leaves an earlier report as it is until there is a new one."""
    if any(other and os.path.realpath(other) == os.path.realpath(path) for other in in_use):
        raise BadInput(path, "the report would overwrite a file that the shift uses")
    is_placeholder = not os.path.lexists(path)
    with _refusing(path):
        path.open("a").close()

    def write(facts: Facts) -> None:
        nonlocal is_placeholder
        page = render(facts, Path(plant).name, seed)
        with _refusing(path):
            path.write_text(page, encoding="utf-8", errors="replace")
        is_placeholder = False

    try:
        yield write
    finally:
        if is_placeholder:
            path.unlink(missing_ok=True)


@contextlib.contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BadInput(path, f"cannot write the report here: {error.strerror}") from None
