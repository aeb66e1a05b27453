"""Orders made by rule, from which the searches start."""

import numpy as np

from optimizers.compiled import Ints
from optimizers.paint.workpiece import Workpiece, faces_of


def nearest_first(piece: Workpiece) -> Ints:
    """Always on to the way that is reached soonest."""
    barred_s, ways, at = np.zeros(piece.home), [], piece.home
    for _ in range(piece.size):
        at = int(np.argmin(piece.move_s[at, :-1] + barred_s))
        stroke = piece.stroke[at]
        barred_s[piece.first_way[stroke] : piece.first_way[stroke + 1]] = np.inf
        ways.append(at)
    return np.array(ways, dtype=np.int64)


def in_rounds(piece: Workpiece, faces_at_once: int) -> Ints:
    """A few faces take turns, a stroke each and all in one direction. With waiting, that suits even a narrow window."""
    face = faces_of(piece)
    row = np.array([np.count_nonzero(face[:stroke] == face[stroke]) for stroke in range(piece.size)])
    ways = [piece.home]
    for stroke in np.lexsort((face, row, face // faces_at_once)):
        choice = np.arange(piece.first_way[stroke], piece.first_way[stroke + 1])
        ways.append(choice[np.lexsort((piece.move_s[ways[-1], choice], piece.direction[choice]))[0]])
    return np.array(ways[1:], dtype=np.int64)
