"""Writes a figure to an SVG or PNG file."""

import io
import warnings
from collections.abc import Callable
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from plantwright.files import BadInput, printable
from plantwright.files.output import check_writable, write_file

_FORMATS = {".svg": "svg", ".png": "png"}
_LONGEST_LABEL = 24


def check_target(path: Path) -> None:
    """Refuses a file that `save` could not write, and leaves it as it was."""
    if path.suffix.lower() not in _FORMATS:
        raise BadInput(path, "the name of a plot should end in .svg or .png")
    check_writable(path)


def save(path: Path, draw: Callable[[], Figure], dpi: int) -> None:
    picture, kind = io.BytesIO(), _FORMATS[path.suffix.lower()]
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()  # a user's own settings could send the text through LaTeX
        matplotlib.rc("text", parse_math=False)  # users' names may hold dollar signs
        matplotlib.rc("svg", fonttype="none", hashsalt="plantwright")  # real text, and the same file every time
        matplotlib.rc("font", size=9)
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        metadata = {"Date": None} if kind == "svg" else None
        draw().savefig(picture, format=kind, dpi=dpi, metadata=metadata)
    write_file(path, picture.getvalue())


def label(name: str) -> str:
    """A user's name, short enough to stand beside an axis."""
    return printable(name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 3] + "...")
