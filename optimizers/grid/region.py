"""The ways through one any-order region."""

from collections.abc import Collection, Iterator

from optimizers.grid.budget import Budget, Exhausted
from optimizers.grid.cover import Covers, Team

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


def least_travel(
    covers: Covers,
    entries: Entries,
    wanted: Collection[int],
    fewest: int,
    travel_s: list[list[float]],
    width: int,
    budget: Budget,
) -> tuple[list[Walk], bool]:
    """The quickest walks to every end worth having, and whether `width` states a hop were enough to prove it.

    An end is worth having after the `fewest` hops, or after one more if the work can go on there.
    """
    can_do = covers.can_do
    finishers = [can_do[end] for end in wanted if end in can_do]

    def can_finish(rest: int, spare: int) -> bool:
        if spare < 0:
            return not rest
        return any(covers.team(rest & ~last, spare) is not None for last in finishers or (0,))

    def onward(rest: int, spare: int) -> Iterator[tuple[int, int]]:
        for equiplet, offered in can_do.items():
            if offered & rest and (spare >= 0 or equiplet in wanted) and can_finish(rest & ~offered, spare):
                yield equiplet, rest & ~offered

    walks: list[Walk] = []
    complete = True
    layer: dict[tuple[int, int], tuple[float, Team]] = {}
    for hops in range(min(entries.values())[0], fewest + 2):
        for start, (so_far, cost) in entries.items():
            rest = covers.everything & ~can_do.get(start, 0)
            if so_far == hops and can_finish(rest, fewest - hops):
                layer[rest, start] = min((cost, (start,)), layer.get((rest, start), (cost, (start,))))
        walks += [walk for (rest, _), (_, walk) in layer.items() if not rest]
        states = [state for state in layer if state[0]]
        if len(states) > width:
            complete, states = False, sorted(states, key=layer.__getitem__)[:width]
        moves: dict[int, list[tuple[int, int]]] = {}
        following: dict[tuple[int, int], tuple[float, Team]] = {}
        for rest, here in states:
            if rest not in moves:
                budget.spend(len(can_do) * (1 + len(finishers)))
                moves[rest] = list(onward(rest, fewest - hops - 1))
            budget.spend(len(moves[rest]))
            (cost, walk), times = layer[rest, here], travel_s[here]
            for there, left in moves[rest]:
                known = following.get((left, there))
                if known is None or cost + times[there] < known[0]:
                    following[left, there] = (cost + times[there], (*walk, there))
        layer = following
    return walks, complete
