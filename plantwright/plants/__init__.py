"""Plant files."""

from plantwright.plants.loading import SAMPLES, load_plant, sample_path
from plantwright.plants.mill import Mill

__all__ = ["SAMPLES", "Mill", "load_plant", "sample_path"]
