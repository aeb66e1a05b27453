"""Finds a plant file and reads it."""

from pathlib import Path

from plantwright.files import BadInput, read_toml, validate
from plantwright.plants.mill import Mill

SAMPLES = ("mill",)

_PACKAGE = Path(__file__).parents[1]
# A wheel has the samples inside the package, a checkout beside it.
_CONFIG = _PACKAGE / "config" if (_PACKAGE / "config").is_dir() else _PACKAGE.parent / "config"


def sample_path(name: str) -> Path:
    if name not in SAMPLES:
        raise BadInput(name, f"no such sample; the samples are: {', '.join(SAMPLES)}")
    return _CONFIG / f"{name}.toml"


def load_plant(plant: str | Path) -> Mill:
    """`plant` is a sample's name or a file's path."""
    path = sample_path(str(plant)) if plant in SAMPLES else Path(plant)
    if not path.exists() and not path.suffix:
        raise BadInput(path, f"no such file or sample; the samples are: {', '.join(SAMPLES)}")
    return validate(Mill, read_toml(path), path)
