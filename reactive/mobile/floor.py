"""The places between which mobile robots drive."""

from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from reactive.settings import LONGEST_S, Section

MOST_PLACES = 250
Name = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_-]{0,31}$")]
Place = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_.-]{0,39}$")]  # a mill's stations have dots
Metres = Annotated[float, Field(ge=-1e6, le=1e6)]


class Floor(Section):
    """Tags number the places from 1, in the order of the plant file."""

    places: tuple[Place, ...] = Field(min_length=2, max_length=MOST_PLACES)
    travel_s: tuple[tuple[float, ...], ...] = Field(description="From the row's place to the column's.")
    positions: dict[Place, tuple[Metres, Metres]] = Field(
        default_factory=dict, description="Only for the console's map: x and y of every place, or of none."
    )

    @model_validator(mode="after")
    def _places_are_known(self) -> Self:
        for index, place in enumerate(self.places):
            if place in self.places[:index]:
                raise ValueError(f"places names {place!r} twice")
            if self.positions and place not in self.positions:
                raise ValueError(f"positions lacks {place!r}; give every place or none")
        for place in self.positions:
            if place not in self.places:
                raise ValueError(f"positions names the unknown place {place!r}")
        return self

    @model_validator(mode="after")
    def _table_fits(self) -> Self:
        count = len(self.places)
        if len(self.travel_s) != count:
            raise ValueError(f"travel_s needs a row for each of the {count} places, but has {len(self.travel_s)}")
        for start, row in zip(self.places, self.travel_s, strict=True):
            if len(row) != count:
                raise ValueError(f"the row of {start!r} in travel_s needs {count} times, but has {len(row)}")
            for end, seconds in zip(self.places, row, strict=True):
                if not 0 <= seconds <= LONGEST_S:
                    fault = "negative" if seconds < 0 else f"over {LONGEST_S:g} s"
                    raise ValueError(f"travel_s from {start!r} to {end!r} is {fault}: {seconds:g}")
                if start == end and seconds:
                    raise ValueError(f"travel_s from {start!r} to itself must be 0, not {seconds:g}")
        return self

    def number(self, place: str) -> int:
        return self.places.index(place) + 1

    def place(self, number: int) -> str | None:
        return self.places[number - 1] if 0 < number <= len(self.places) else None

    def drive_s(self, start: str, end: str) -> float:
        return self.travel_s[self.places.index(start)][self.places.index(end)]
