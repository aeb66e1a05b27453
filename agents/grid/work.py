"""What a product agent has to get done, in the terms of the path planner."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from agents.grid.orders import Product, Step, own_stages, parts_of, pieces


@dataclass(frozen=True)
class Piece:
    """A product or one of its parts."""

    serial: int
    product: Product

    def parts(self) -> list["Piece"]:
        found, serial = [], self.serial + 1
        for product in parts_of(self.product):
            found.append(Piece(serial, product))
            serial += len(list(pieces(product)))
        return found

    def serials(self) -> range:
        return range(self.serial, self.serial + len(list(pieces(self.product))))

    def steps(self) -> list[Step]:
        """Its own, by number."""
        return [step for stage in own_stages(self.product) for step in stage]

    def stages(self) -> list[list[int]]:
        numbers = iter(range(len(self.steps())))
        return [[next(numbers) for _ in stage] for stage in own_stages(self.product)]


@dataclass(frozen=True)
class Work:
    """The steps that are left of a piece, and what has to be brought to the first of them."""

    piece: Piece
    stages: list[list[int]]
    parts: list["Work"]  # still to be made
    places: list[str]  # where its carrier and its finished parts are

    @classmethod
    def whole(cls, piece: Piece) -> "Work":
        return cls(piece, piece.stages(), [cls.whole(part) for part in piece.parts()], [])

    @classmethod
    def rest(cls, piece: Piece, done: tuple[int, ...], first: int | None, places: Mapping[int, str]) -> "Work":
        stages = [[number for number in stage if number not in (*done, first)] for stage in piece.stages()]
        return cls(piece, list(filter(None, [[] if first is None else [first], *stages])), [], list(places.values()))

    def walk(self) -> Iterator["Work"]:
        """Parts first."""
        for part in self.parts:
            yield from part.walk()
        yield self

    def steps(self) -> dict[str, tuple[int, int, Step]]:
        """Serial, number and step, by a name that is unique: two steps of one kind may differ in their parameters."""
        found = {}
        for work in self.walk():
            serial, steps = work.piece.serial, work.piece.steps()
            found.update({work.name(n): (serial, n, steps[n]) for stage in work.stages for n in stage})
        return found

    def name(self, number: int) -> str:
        return f"{self.piece.serial}.{number}"

    def as_stages(self) -> list[object]:
        parts = [*(part.as_stages() for part in self.parts), *([{"at": place}] for place in self.places)]
        names = ([self.name(number) for number in stage] for stage in self.stages)
        own = [stage[0] if len(stage) == 1 else {"any_order": stage} for stage in names]
        return [{"parts": parts}, *own] if parts else list(own)
