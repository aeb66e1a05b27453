"""Reads TOML files, in two steps so that a file's own contents can choose its model."""

import bisect
import contextlib
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from plantwright.files.errors import BadInput, FilePath, KeyPath, quoted
from plantwright.files.text import read_text
from plantwright.files.validation import DEEPEST, TOO_DEEP, Mismatch, Model, build, holds

# Before Python 3.14 tomllib gives the place only as part of its message.
_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_KEY_PART = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+"""
_DEEP_KEY = re.compile(
    rf"(?:^|[\[{{,])[ \t]*+(?:{_KEY_PART}\.[ \t]*+){{{DEEPEST}}}", re.MULTILINE
)  # tomllib would crawl
_STATEMENT = re.compile(
    rf"^[ \t]*+(?:(?:{_KEY_PART}\.?[ \t]*+)++=|\[\[?[ \t]*+(?=[^\d\s])(?:{_KEY_PART}\.?[ \t]*+)++\]\]?[ \t]*+(?:#|$))",
    re.MULTILINE,
)
MOST_CHARACTERS = 1_000_000


def read_toml(path: FilePath) -> dict[str, Any]:
    text = _text_of(path)
    if not text.strip():
        raise BadInput(path, "the file is empty")
    if deep := _DEEP_KEY.search(text):
        raise BadInput(path, TOO_DEEP, text.count("\n", 0, deep.start()) + 1)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise BadInput(path, TOO_DEEP) from None
    except tomllib.TOMLDecodeError as error:
        lines = text.removesuffix("\n").split("\n")
        place = _PLACE.search(str(error))
        line = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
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


def _text_of(path: FilePath) -> str:
    return read_text(path, MOST_CHARACTERS, "a plant file")


def _line_of(key: KeyPath, path: FilePath) -> int | None:
    """The line that sets `key`, or else the one that opens the nearest table around it.

    tomllib keeps no positions, so this searches for the shortest start of the file that has the key.
    """
    try:
        text = _text_of(path) if Path(path).is_file() else ""
    except BadInput:
        return None
    cuts = [*(statement.start() for statement in _STATEMENT.finditer(text)), len(text)]

    def depth_before(index: int) -> int:
        for cut in cuts[index : index + 20]:
            with contextlib.suppress(ValueError):  # the cut fell inside a value of several lines
                return _depth(tomllib.loads(text[:cut]), key)
        return 0

    after = bisect.bisect_left(range(len(cuts)), depth_before(len(cuts) - 1), key=depth_before)
    return text.count("\n", 0, cuts[after - 1]) + 1 if after else None


def _depth(data: Any, key: KeyPath) -> int:
    """How many steps of `key` exist in `data`."""
    for depth, part in enumerate(key):
        if not holds(data, part):
            return depth
        data = data[part]
    return len(key)
