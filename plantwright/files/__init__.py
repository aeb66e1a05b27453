"""The one place that reads users' input. Whatever is wrong with it comes out as `BadInput`."""

from plantwright.files.errors import BadInput, printable
from plantwright.files.records import read_problems
from plantwright.files.scans import CheckedScans, parse_scan, read_scans
from plantwright.files.toml import read_toml, validate

__all__ = [
    "BadInput",
    "CheckedScans",
    "parse_scan",
    "printable",
    "read_problems",
    "read_scans",
    "read_toml",
    "validate",
]
