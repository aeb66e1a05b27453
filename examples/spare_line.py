"""A policy that uses one line only while the buffer is filling up."""

from pydantic import Field

from plantwright.extending import Settings
from plantwright.extending.policies import Job, Policy, Situation


class SpareSettings(Settings):
    line: str = "line3"
    from_panels: int = Field(30, ge=0)


class SpareLine(Policy):
    settings: SpareSettings

    def choose_line(self, situation: Situation, job: Job) -> str | None:
        is_filling = sum(map(len, situation.stacks)) >= self.settings.from_panels
        free = [line.name for line in situation.lines if line.infeed is None]
        return next((name for name in free if is_filling or name != self.settings.line), None)
