"""What can be proved without a search."""

import math

import numpy as np

from optimizers.weld.arm import Arm
from optimizers.weld.models import Stud

_TOLERANCE_M = 1e-3  # within which the tool counts as on a stud


def beyond_reach(arm: Arm, stud: Stud) -> str | None:
    """Says so if the stud is further from the first joint than all links and slides together are long."""
    model = arm.model
    first, *links = (np.array(placement.translation) for placement in list(model.jointPlacements)[1:])
    links.append(np.array(model.frames[arm.frame_ids[arm.tool]].placement.translation))
    slides = [joint.shortname().startswith("JointModelP") for joint in list(model.joints)[1:]]
    longest_m = np.linalg.norm(links, axis=1).sum() + np.maximum(abs(arm.lower), abs(arm.upper))[slides].sum()
    away_m = math.dist(stud.position, first)
    if away_m <= longest_m + _TOLERANCE_M:
        return None
    return f"it is {away_m:.3f} m from the first joint, and the arm is only {longest_m:.3f} m long"
