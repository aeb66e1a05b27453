"""The ways through one any-order region."""

from collections.abc import Collection

from optimizers.grid.cover import Covers
from optimizers.stop import Exhausted

Walk = tuple[int, ...]  # where the piece stands on entry, then the equiplets it hops to
Entries = dict[int, tuple[int, float]]  # the hops and cost so far, by where the piece stands

_MANY_ENTRIES = 8


def fewest_hops(covers: Covers, entries: Entries, wanted: Collection[int]) -> tuple[list[Walk], bool]:
    """A walk of the fewest hops, one as short to each `wanted` equiplet that has one, and whether that is proved."""
    can_do, everything = covers.can_do, covers.everything
    rests: dict[int, int] = {}
    for start in sorted(entries, key=entries.__getitem__):
        rests.setdefault(everything & ~can_do.get(start, 0), start)
    starts = [(entries[start][0], start, rest) for rest, start in rests.items()]
    least, start, rest = starts[0]
    walks = [(start, *covers.greedy(rest))]
    best = least + len(walks[0]) - 1
    # With many entries, one search over all teams is cheaper than a failed search from each entry.
    many = len(starts) > _MANY_ENTRIES
    try:
        for hops, start, rest in starts:
            if many and covers.team(everything, best - least) is None:
                break
            while (team := covers.team(rest, best - hops - 1)) is not None:
                best, walks = hops + len(team), [(start, *team)]
        for end in wanted:
            if end not in can_do or (many and covers.team(everything & ~can_do[end], best - least) is None):
                continue
            if end in entries and can_do[end] == everything:
                walks.append((end,))
            for hops, start, rest in starts:
                if rest & can_do[end] and (team := covers.team(rest & ~can_do[end], best - hops - 1)) is not None:
                    walks.append((start, *team, end))
                    break
    except Exhausted:
        return walks, False
    return walks, True


def nearest_first(walk: Walk, keep_end: bool, travel_s: list[list[float]]) -> Walk:
    """The same equiplets in a cheaply found, shorter order."""
    if len(walk) < 3:
        return walk
    ordered, left = [walk[0]], list(walk[1:-1] if keep_end else walk[1:])
    while left:
        ordered.append(min(left, key=travel_s[ordered[-1]].__getitem__))
        left.remove(ordered[-1])
    return (*ordered, walk[-1]) if keep_end else tuple(ordered)
