"""What every result says, whatever the plan in it."""

from typing import Literal

from pydantic import Field

from optimizers.problem import Frozen

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

NO_PLAN = "there is no plan to check"


class Outcome(Frozen):
    status: Status = Field(description="`optimal` and `infeasible` are proved; `unknown` has neither plan nor proof")
    objective: float | None = Field(default=None, description="What the plan costs")
    bound: float | None = Field(default=None, description="No plan has a lower objective")
    reason: str | None = Field(default=None, description="Why there is no plan")
    solve_seconds: float = Field(default=0.0, description="Without loading and compiling")

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")
