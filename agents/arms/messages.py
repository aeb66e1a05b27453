"""What is said in a robot-arm cell. The knowledge agent lists the workpieces and programs; see `records`."""

from typing import Annotated

from pydantic import Field

from agents.arms.records import Figures, Order, Text
from agents.management.ontology.ledger import MOST_NUMBER, LedgerEntry
from agents.platform.acl import Action, Content, Done

PLANNER, CONTROLLER = "planner", "cell-controller"  # agents, and their services
PLANNING_FAILED = "planning failed"  # begins a refusal that says nothing of the next try

Piece = Annotated[int, Field(ge=1, le=MOST_NUMBER)]


class PlaceWorkpiece(Action[LedgerEntry]):
    """To the cell controller."""

    order: Order
    key: str = Field(min_length=1, max_length=200, description="An order that comes again with this key is the same.")


class StoredProgram(Content):
    key: str
    made_for: int
    planned: Figures


class PlanWorkpiece(Action[StoredProgram]):
    """To the planner, which refuses with the reason if there is no program."""

    piece: Piece
    type: Text


class Clamped(Content):
    piece: int


class LoadWorkpiece(Action[Clamped]):
    """To the loader. The answer names another workpiece if that is in the way."""

    piece: Piece
    type: Text


class UnloadWorkpiece(Action[Done]):
    piece: Piece


class Readings(Content):
    """What the arm has measured."""

    cycle_s: float
    drying_s: tuple[tuple[float, float], ...] = ()  # the shorter and the longer of each overlap
    effort: float = 0.0
    agitation: float = 0.0  # the integral of the squared joint speeds
    broken_off: int = 0  # strokes or welds
    last_broken_off: str | None = None


class RunProgram(Action[Readings]):
    """To the arm. Answered when it is home again."""

    piece: Piece
    program: str = Field(min_length=1, max_length=300)
