"""Which few equiplets can do a set of steps between them: set cover, on bit sets."""

import math
from collections.abc import Iterator

from optimizers.stop import Budget

Team = tuple[int, ...]

_ROUNDING = 1e-9


class Covers:
    """Answers for one any-order region, and remembers them. Each step of the region is one bit."""

    def __init__(self, offers: tuple[tuple[int, ...], ...], budget: Budget) -> None:
        self.everything = (1 << len(offers)) - 1
        self.can_do: dict[int, int] = {}
        for bit, equiplets in enumerate(offers):
            for equiplet in equiplets:
                self.can_do[equiplet] = self.can_do.get(equiplet, 0) | 1 << bit
        self._budget = budget
        self._found: dict[int, Team] = {0: ()}
        self._too_few: dict[int, int] = {}

    def greedy(self, steps: int) -> Team:
        team = []
        while steps:
            most = best = 0
            for equiplet, offered in self.can_do.items():
                if (count := (offered & steps).bit_count()) > most:
                    most, best = count, equiplet
            team.append(best)
            steps &= ~self.can_do[best]
        return tuple(team)

    def at_least(self, steps: int) -> int:
        shares = sorted((offered & steps for offered in self.can_do.values()), key=int.bit_count, reverse=True)
        return max(math.ceil(_priced(steps, shares)[0] - _ROUNDING), self._too_few.get(steps, -1) + 1)

    def team(self, steps: int, most: int) -> Team | None:
        """At most `most` equiplets that offer all of `steps`, if there are such."""
        return self._search(steps, most, self.can_do) if most >= 0 else None

    def teams(self, steps: int, size: int, hopefuls: dict[int, int] | None = None) -> Iterator[Team]:
        """Every team of `size` equiplets that offers all of `steps`, given that no smaller one does."""
        if self.team(steps, size) is None:
            return
        if not steps:
            yield ()
            return
        shares = {
            e: share
            for e, offered in (self.can_do if hopefuls is None else hopefuls).items()
            if (share := offered & steps)
        }
        self._budget.claim(len(shares) + 10)
        total, prices = _priced(steps, sorted(shares.values(), key=int.bit_count, reverse=True))
        if (needed := total - (size - 1) - _ROUNDING) > 0:
            shares = {e: share for e, share in shares.items() if _worth(share, prices) >= needed}
        step = _scarcest(steps, list(shares.values()))
        for equiplet in [e for e, share in shares.items() if share & step]:
            for others in self.teams(steps & ~shares.pop(equiplet), size - 1, shares):
                yield (equiplet, *others)

    def _search(self, steps: int, most: int, hopefuls: dict[int, int]) -> Team | None:
        """An equiplet is left out of `hopefuls` only if no such team has it, so a failure holds for all."""
        known = self._found.get(steps)
        if known is not None and len(known) <= most:
            return known
        if most <= self._too_few.get(steps, 0):
            return None
        self._budget.claim(len(hopefuls) + 10)
        team = self._branch(steps, most, {share: e for e, offered in hopefuls.items() if (share := offered & steps)})
        if team is None:
            self._too_few[steps] = most
        else:
            self._found[steps] = team
        return team

    def _branch(self, steps: int, most: int, by_share: dict[int, int]) -> Team | None:
        if steps in by_share:
            return (by_share[steps],)
        if most == 1:
            return None
        shares = sorted(by_share, key=int.bit_count, reverse=True)
        total, prices = _priced(steps, shares)
        if total > most + _ROUNDING:
            return None
        # The others of a team are worth at most 1 each, so a member has to be worth the remainder.
        if (needed := total - (most - 1) - _ROUNDING) > 0:
            shares = [share for share in shares if _worth(share, prices) >= needed]
        step = _scarcest(steps, shares)
        hopefuls = {by_share[share]: share for share in shares}
        tried: list[int] = []
        for share in shares:
            if share & step:
                del hopefuls[by_share[share]]
                if all(share & ~larger for larger in tried):
                    tried.append(share)
                    if (others := self._search(steps & ~share, most - 1, hopefuls)) is not None:
                        return (by_share[share], *others)
        return None


def _priced(steps: int, largest_first: list[int]) -> tuple[float, list[tuple[int, float]]]:
    """Prices a step at 1/n, n being the largest share it is in. No share is worth over 1, so the sum bounds a team."""
    by_size: dict[int, int] = {}
    for share in largest_first:
        if fresh := share & steps:
            size = share.bit_count()
            by_size[size] = by_size.get(size, 0) | fresh
            steps ^= fresh
            if not steps:
                break
    prices = [(group, 1 / size) for size, group in by_size.items()]
    return math.inf if steps else sum([group.bit_count() * price for group, price in prices]), prices


def _worth(share: int, prices: list[tuple[int, float]]) -> float:
    return sum([(share & group).bit_count() * price for group, price in prices])


def _scarcest(steps: int, shares: list[int]) -> int:
    """A step that is in the fewest shares, counting up to five."""
    once = twice = thrice = four_times = five_times = 0
    for share in shares:
        five_times |= four_times & share
        four_times |= thrice & share
        thrice |= twice & share
        twice |= once & share
        once |= share
    for commoner in (once, twice, thrice, four_times, five_times):
        if scarce := steps & ~commoner:
            return scarce & -scarce
    return steps & -steps
