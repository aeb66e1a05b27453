"""Plant files."""

from plantwright.plants.loading import SAMPLES, load_mill, load_plant, sample_path
from plantwright.plants.mill import Mill
from plantwright.plants.plant import Plant

__all__ = ["SAMPLES", "Mill", "Plant", "load_mill", "load_plant", "sample_path"]
