"""Reads TOML files, in two steps so that a file's own contents can choose its model."""

import bisect
import contextlib
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from plantwright.files.errors import BadInput, FilePath, KeyPath, quoted
from plantwright.files.text import read_lines
from plantwright.files.validation import Mismatch, Model, build, holds

# Before Python 3.14 tomllib gives the place only as part of its message.
_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")


def read_toml(path: FilePath) -> dict[str, Any]:
    lines = list(read_lines(path))
    if not any(line.strip() for line in lines):
        raise BadInput(path, "the file is empty")
    try:
        return tomllib.loads("".join(lines))
    except RecursionError:
        raise BadInput(path, "the values are nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        place = _PLACE.search(str(error))
        line = int(place[1]) if place and place[1] else len(lines)
        cause = _PLACE.sub("", str(error)).replace("Cannot overwrite a value", "this key is given twice")
        cause = f"not valid TOML: {cause[0].lower()}{cause[1:]}, in {quoted(lines[line - 1].strip())}"
        raise BadInput(path, cause, line) from None
    except ValueError:
        raise BadInput(path, "a number has too many digits") from None


def validate(model: type[Model], data: Mapping[str, Any], path: FilePath) -> Model:
    """Builds `model` from what `read_toml(path)` gave. A refusal names the line and the dotted key."""
    with placing_mismatches(path):
        return build(model, data)


@contextlib.contextmanager
def placing_mismatches(path: FilePath) -> Iterator[None]:
    try:
        yield
    except Mismatch as mismatch:
        raise BadInput(path, mismatch.cause, _line_of(mismatch.key, path), mismatch.key) from None


def _line_of(key: KeyPath, path: FilePath) -> int | None:
    """The line that sets `key`, or else the one that opens the nearest table around it.

    tomllib keeps no positions, so this searches for the shortest start of the file that has the key.
    """
    try:
        lines = list(read_lines(path)) if Path(path).is_file() else []
    except BadInput:
        return None

    def depth_within(count: int) -> int:
        for end in range(count, len(lines) + 1):
            with contextlib.suppress(ValueError):  # the cut fell inside a value of several lines
                return _depth(tomllib.loads("".join(lines[:end])), key)
        return 0

    return bisect.bisect_left(range(len(lines) + 1), depth_within(len(lines)), key=depth_within) or None


def _depth(data: Any, key: KeyPath) -> int:
    """How many steps of `key` exist in `data`."""
    for depth, part in enumerate(key):
        if not holds(data, part):
            return depth
        data = data[part]
    return len(key)
