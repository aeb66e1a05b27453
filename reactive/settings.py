"""The shape of a plant file's sections, and the section on reactive control."""

import math
from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

SHORTEST_S = 1e-6  # of a period: much less would not move the clock
LONGEST_S = 86_400.0  # a day
NEVER_S = 1e9  # 32 years


def capped(most: float) -> BeforeValidator:
    """People write "never" as any large number. Reading it as `most` keeps the sums with it in range."""
    return BeforeValidator(lambda value: most if isinstance(value, int | float) and most < value < math.inf else value)


Wait = Annotated[float, Field(le=NEVER_S), capped(NEVER_S)]
OptionalWait = Annotated[float | None, Field(le=NEVER_S), capped(NEVER_S)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Control(Section):
    """How device programs watch their machines. These seconds do not scale with the plant's speed."""

    heartbeat_s: Wait = Field(2.0, ge=SHORTEST_S, description="Time between heartbeats.")
    watchdog_s: Wait = Field(6.0, gt=0, description="Either side stops after this long without a heartbeat.")
    resume: Literal["automatic", "operator"] = Field(
        "automatic", description="Whether interrupted work goes on by itself or after an operator's reset."
    )

    @model_validator(mode="after")
    def _watchdog_spans_two_beats(self) -> Self:
        if self.watchdog_s < 2 * self.heartbeat_s:
            raise ValueError("watchdog_s must be at least twice heartbeat_s")
        return self
