"""The one place that reads users' input. Whatever is wrong with it comes out as `BadInput`."""

from plantwright.files.errors import BadInput as BadInput
from plantwright.files.errors import printable as printable
from plantwright.files.records import read_problems as read_problems
from plantwright.files.scans import CheckedScans as CheckedScans
from plantwright.files.scans import parse_scan as parse_scan
from plantwright.files.scans import read_scans as read_scans
from plantwright.files.toml import read_toml as read_toml
from plantwright.files.toml import validate as validate
