"""The baseline, and every search's start: always on to the way that is reached soonest."""

import numpy as np

from optimizers.compiled import Ints
from optimizers.paint.workpiece import Workpiece


def nearest_first(piece: Workpiece) -> Ints:
    barred_s, ways, at = np.zeros(piece.home), [], piece.home
    for _ in range(piece.size):
        at = int(np.argmin(piece.move_s[at, :-1] + barred_s))
        stroke = piece.stroke[at]
        barred_s[piece.first_way[stroke] : piece.first_way[stroke + 1]] = np.inf
        ways.append(at)
    return np.array(ways, dtype=np.int64)
