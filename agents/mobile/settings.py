"""The plant file's section on mission planning."""

from typing import Self

from pydantic import Field

from reactive.settings import Section

POLICIES = ("replan", "keep-plan")


class Planning(Section):
    replan: bool = Field(True, description="False keeps a plan through disturbances, which is the baseline.")
    solve_s: float = Field(
        1.0, gt=0, le=60, description="The time limit for a plan in `run`. It does not scale with the plant's speed."
    )

    def with_policy(self, policy: str) -> Self:
        return self.model_copy(update={"replan": policy == "replan"})
