"""The drying times of one overlap, for the compiled searches."""

from optimizers.compiled import fused
from optimizers.paint.workpiece import Workpiece


@fused
def offsets_s(piece: Workpiece, earlier: int, later: int) -> tuple[float, float]:
    """What the shortest and the longest drying time add to the time between the starts of two ways."""
    first_s, second_s = piece.paint_s[earlier], piece.paint_s[later]
    if piece.direction[earlier] == piece.direction[later]:
        return min(second_s - first_s, 0.0), max(second_s - first_s, 0.0)
    return -first_s, second_s


@fused
def miss_s(piece: Workpiece, earlier: int, later: int, apart_s: float) -> float:
    """The penalty of two ways that start this far apart."""
    shortest_s, longest_s = offsets_s(piece, earlier, later)
    return max(piece.least_s - apart_s - shortest_s, 0.0) + max(apart_s + longest_s - piece.most_s, 0.0)
