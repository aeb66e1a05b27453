"""Panels as JSON Lines, as one JSON object, or as a JSON array."""

from collections.abc import Iterator

from pydantic import ValidationError

from optimizers.patching import Panel
from plantwright.files.errors import FilePath
from plantwright.files.records import Kind, records_from_json


def panels_from_json(lines: Iterator[str], source: FilePath) -> Iterator[tuple[int, Panel]]:
    """Each panel with the line it starts on."""
    return records_from_json(lines, source, Kind(Panel, "panel", _flawless_panel))


def _flawless_panel(text: str) -> Panel | None:
    """The fast way, for nearly every line. Whatever it doubts goes the slow way, which can explain itself."""
    try:
        panel = Panel.model_validate_json(text, strict=True)
    except ValidationError:
        return None
    # Pydantic lets the last of two equal keys win. Each key has its colon, so a spare colon gives that away.
    keys = sum(len(part.model_fields_set) for part in (panel, *panel.top, *panel.bottom))
    return panel if text.count(":") == keys else None
