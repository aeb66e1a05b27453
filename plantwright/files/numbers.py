"""Reads numbers as spreadsheets write them, with a decimal point or comma and perhaps grouped thousands."""

import re
from collections.abc import Iterable, Sequence

from plantwright.files.errors import quoted

# 1.234 may be a thousand times more than it seems. 410.123 may not: no panel is a hundred metres long.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d?[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([.,' \u00a0\u202f\u2019])\d{3})+(?:(?!\1)[.,]\d*)?")
_PLAIN = re.compile(r"[+-]?(?:\d++[.,]?\d*+|[.,]\d+)(?:[eE][+-]?\d+)?")
_ONLY_DIGITS = {mark: re.compile(f"[0-9;{mark or ''}-]*") for mark in (".", ",", None)}
_MARK_NAMES = {".": "point", ",": "comma"}


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark used by the first number that can be read in only one way."""
    for cell in cells:
        marks = [char for char in cell if char in _MARK_NAMES]
        is_number = marks and (_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))
        if is_number and marks.count(marks[-1]) == 1 and not _AMBIGUOUS.fullmatch(cell):
            return marks[-1]
    return None


def plain_numbers(cells: Sequence[str], mark: str | None) -> list[float] | None:
    """The fast way, for cells with nothing but digits, a sign and the file's mark. None when in doubt."""
    joined = ";".join(cells)
    if not _ONLY_DIGITS[mark].fullmatch(joined) or joined.count(";") >= len(cells):
        return None
    try:
        return list(map(float, joined.replace(",", ".").split(";") if mark == "," else cells))
    except ValueError:
        return None


def parse_number(cell: str, mark: str | None) -> float:
    """Raises `ValueError` with a cause fit for the user."""
    if mark is None and _AMBIGUOUS.fullmatch(cell):
        whole, decimal = re.sub("[.,]", "", cell), cell.replace(",", ".")
        raise ValueError(f"{cell!r} may mean {whole} or {float(decimal):g}; write {whole} or {cell}0")
    mark = mark or "."
    other = "," if mark == "." else "."
    if other not in cell and _PLAIN.fullmatch(cell):
        return float(cell.replace(",", "."))
    cell = cell.replace("\u2212", "-")
    grouped = _GROUPED.fullmatch(cell)
    digits = cell.replace(grouped[1], "") if grouped and grouped[1] != mark else cell
    if not _PLAIN.fullmatch(digits):
        raise ValueError(f"should be a number, not {quoted(cell)}" if cell else "the cell is empty but needs a number")
    if other in digits or (other in cell and decimal_mark([cell]) == other):
        raise ValueError(f"{quoted(cell)} has a decimal {_MARK_NAMES[other]}, but the file uses a {_MARK_NAMES[mark]}")
    return float(digits.replace(",", "."))
