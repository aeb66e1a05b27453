"""The shape of a plant file's sections, and the section on reactive control."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

LONGEST_S = 86_400.0  # of a step or a timeout
NEVER_S = 1e9  # 32 years, for the time until something happens


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Control(Section):
    """How device programs watch their machines. These seconds do not scale with the plant's speed."""

    heartbeat_s: float = Field(2.0, ge=0.01, le=LONGEST_S, description="Time between heartbeats.")
    watchdog_s: float = Field(
        6.0, gt=0, le=LONGEST_S, description="Either side stops after this long without a heartbeat."
    )
    resume: Literal["automatic", "operator"] = Field(
        "automatic", description="Whether interrupted work goes on by itself or after an operator's reset."
    )

    @model_validator(mode="after")
    def _watchdog_spans_two_beats(self) -> Self:
        if self.watchdog_s < 2 * self.heartbeat_s:
            raise ValueError("watchdog_s must be at least twice heartbeat_s")
        return self
