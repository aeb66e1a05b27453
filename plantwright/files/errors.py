"""The error that a user's file causes, and how their text appears in it."""

import difflib
import os
from collections.abc import Iterable

FilePath = str | os.PathLike[str]
KeyPath = tuple[str | int, ...]

_LONGEST_QUOTE = 60


class BadInput(Exception):
    """Input that the user has to mend. It reads `FILE, line N, KEY: CAUSE`, leaving out the places not given."""

    def __init__(self, source: FilePath, cause: str, line: int | None = None, key: KeyPath = ()) -> None:
        super().__init__(source, cause, line, key)
        self.source, self.cause, self.line, self.key = os.fspath(source), cause, line, key

    def __str__(self) -> str:
        place = (self.source, f"line {self.line}" if self.line else "", _dotted(self.key))
        return printable(f"{', '.join(filter(None, place))}: {self.cause}")


def printable(text: str) -> str:
    """Spells out control characters, so that text from a file cannot steer the terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(value: object) -> str:
    """A user's value, short enough for a one-line message."""
    if isinstance(value, int) and value.bit_length() > 200:  # Python refuses to print the longest
        return "a number of more than 60 digits"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return _shortened(text)


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known name that `word` most likely stands for."""
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word[: 2 * _LONGEST_QUOTE].casefold(), by_folded, n=1)
    return by_folded[matches[0]] if matches else None


def _dotted(key: KeyPath) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{_shortened(part)}" for part in key).removeprefix(".")
