"""A type of workpiece, as the agents see it."""

from typing import Protocol

from pydantic import BaseModel

from agents.arms.messages import PlanWorkpiece, Readings
from agents.arms.records import Figures, Program
from optimizers import Stop


class Design(Protocol):
    @property
    def problem(self) -> BaseModel:
        """The arm, the cell, the workpiece and the method."""

    def program(self, request: PlanWorkpiece, stop: Stop, seed: int) -> Program | str:
        """Or why there is none."""

    def measured(self, readings: Readings) -> Figures: ...
