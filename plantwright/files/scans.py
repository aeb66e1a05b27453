"""Reads scanned panels from a file in any of the scan formats."""

import itertools
from collections.abc import Iterator
from pathlib import PurePath

from optimizers.patching import Panel
from plantwright.files.errors import BadInput, FilePath, quoted
from plantwright.files.scans_csv import panels_from_csv
from plantwright.files.scans_json import panels_from_json
from plantwright.files.text import read_lines, split_lines


def read_scans(path: FilePath) -> Iterator[Panel]:
    """Streams a file's panels in order. A fault is raised when it is reached, so read to the end before acting."""
    first_seen: dict[str, int] = {}
    for line, panel in _panels(read_lines(path), path):
        if panel.id in first_seen:
            cause = f"the panel id {quoted(panel.id)} is already used on line {first_seen[panel.id]}"
            raise BadInput(path, cause, line)
        first_seen[panel.id] = line
        yield panel
    if not first_seen:
        raise BadInput(path, "the file holds no panels")


def parse_scan(data: bytes, name: str) -> Panel:
    """The one panel in a scanner's file. `name` is what messages call the file."""
    found = list(itertools.islice(_panels(split_lines(data, name), name), 2))
    if not found:
        raise BadInput(name, "the file holds no panels")
    if len(found) > 1:
        raise BadInput(name, "a scanner's file holds one panel, but a second starts here", found[1][0])
    return found[0][1]


def _panels(lines: Iterator[str], source: FilePath) -> Iterator[tuple[int, Panel]]:
    """Each panel with the line it starts on."""
    opening = []
    for line in lines:
        opening.append(line)
        if line.strip():
            read = panels_from_json if _is_json(line.strip(), source) else panels_from_csv
            return read(itertools.chain(opening, lines), source)
    raise BadInput(source, "the file is empty")


def _is_json(first_line: str, source: FilePath) -> bool:
    suffix = PurePath(source).suffix.lower()
    if suffix in (".csv", ".tsv"):
        return first_line.startswith(('{"', "[{")) or first_line in ("{", "[")
    return first_line.startswith(("{", "[")) or suffix in (".json", ".jsonl", ".ndjson")
