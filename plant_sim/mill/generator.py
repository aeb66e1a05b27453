"""Makes up the panels that arrive at a simulated mill."""

import math
import random
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from optimizers.patching import Defect, Panel, Point

PanelSize = Annotated[float, Field(ge=200, le=20_000)]

# Half a defect's length, chosen for the usual patch of radius 15 mm.
_ONE_PATCH_MM = (3.0, 13.5)
_SEVERAL_PATCHES_MM = (16.0, 28.0)
_BEYOND_REPAIR_MM = (65.0, 85.0)

# Kind, how often it occurs, and the range of its width over its length.
_KINDS = (("dead_knot", 0.55, (0.6, 1.0)), ("knot_hole", 0.15, (0.7, 1.0)), ("resin_pocket", 0.3, (0.2, 0.45)))
_VERTICES = 16
_GAP_MM = 30.0  # of sound wood between defects, so that the shares in `Supply` hold for each on its own
_PLACING_TRIES = 20


class Supply(BaseModel):
    """The timber that the simulated mill receives."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    lengths_mm: tuple[PanelSize, ...] = Field(
        default=(1000, 1500, 2000, 2500, 3000), min_length=1, description="Panel lengths, each equally likely"
    )
    width_mm: PanelSize = Field(default=500, description="Width of every panel")
    defects_per_m2: float = Field(
        default=6, ge=0, le=50, description="Mean number of defects per square metre and side"
    )
    several_patches_share: float = Field(
        default=0.125, ge=0, le=1, description="Share of defects too large for one patch of radius 15 mm"
    )
    beyond_repair_share: float = Field(
        default=0.02, ge=0, le=1, description="Share of panels with a defect too large for seven such patches"
    )


def generate_panel(supply: Supply, seed: int, number: int) -> Panel:
    """The panel with this number in a seed's stream, whichever panels were drawn before it."""
    rng = random.Random(f"panel {seed} {number}")
    length_mm = rng.choice(supply.lengths_mm)
    ruined_side = rng.randrange(2) if rng.random() < supply.beyond_repair_share else None
    top, bottom = (_side(rng, supply, length_mm, ruined=side == ruined_side) for side in range(2))
    return Panel(id=f"P{number:05}", length_mm=length_mm, width_mm=supply.width_mm, top=top, bottom=bottom)


def _side(rng: random.Random, supply: Supply, length_mm: float, ruined: bool) -> tuple[Defect, ...]:
    wanted = [("dead_knot", rng.uniform(*_BEYOND_REPAIR_MM), 0.9)] if ruined else []
    for _ in range(_poisson(rng, supply.defects_per_m2 * length_mm * supply.width_mm / 1e6)):
        kind, _, slimness = rng.choices(_KINDS, [weight for _, weight, _ in _KINDS])[0]
        low, high = _SEVERAL_PATCHES_MM if rng.random() < supply.several_patches_share else _ONE_PATCH_MM
        wanted.append((kind, rng.triangular(low, high, low), rng.uniform(*slimness)))

    defects = []
    taken: list[tuple[Point, float]] = []
    for kind, half_length_mm, width_share in wanted:
        shape = _shape(rng, half_length_mm, width_share)
        reach_mm = max(math.hypot(u, v) for u, v in shape)
        # On a crowded side the last try stands: neighbours may then touch, as they do in real timber.
        for _ in range(_PLACING_TRIES):
            x = rng.uniform(reach_mm, length_mm - reach_mm)
            y = rng.uniform(reach_mm, supply.width_mm - reach_mm)
            if all(math.dist((x, y), centre) >= reach_mm + other_mm + _GAP_MM for centre, other_mm in taken):
                break
        taken.append(((x, y), reach_mm))
        defects.append(Defect(kind=kind, outline=tuple((round(x + u, 2), round(y + v, 2)) for u, v in shape)))
    return tuple(defects)


def _shape(rng: random.Random, half_length_mm: float, width_share: float) -> list[Point]:
    """A ragged oval around the origin, lying roughly along the grain, with tips `half_length_mm` to either side."""
    radii = [rng.uniform(0.8, 1.0) for _ in range(_VERTICES)]
    radii[0] = radii[_VERTICES // 2] = 1.0
    radii[rng.choice((1, -1)) * rng.randrange(2, _VERTICES // 2 - 1)] = 0.65  # a notch: never convex
    tilt = rng.gauss(0, 0.4)
    cos, sin = math.cos(tilt), math.sin(tilt)
    shape = []
    for vertex, radius in enumerate(radii):
        turn = vertex * math.tau / _VERTICES
        u = half_length_mm * radius * math.cos(turn)
        v = half_length_mm * radius * math.sin(turn) * width_share
        shape.append((cos * u - sin * v, sin * u + cos * v))
    return shape


def _poisson(rng: random.Random, mean: float) -> int:
    """Counts unit-rate arrivals up to `mean`, which cannot underflow however large the panel."""
    count, arrival = 0, rng.expovariate(1)
    while arrival < mean:
        count, arrival = count + 1, arrival + rng.expovariate(1)
    return count
