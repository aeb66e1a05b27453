"""The workpiece between the loader and the arm, and what has physically happened to it."""

from pydantic import BaseModel

from reactive.arms.motions import Joints


class Mark(BaseModel):
    """A stroke or a weld on the workpiece."""

    direction: int
    began_s: float
    ended_s: float


class Workpiece(BaseModel):
    number: int
    type: str
    began_s: float | None = None  # the arm's first motion
    marks: dict[int, Mark] = {}  # by task, in the order in which they were made
    effort: float = 0.0
    agitation: float = 0.0


class Fixture(BaseModel):
    pose: Joints  # of the arm, when it last stood
    piece: Workpiece | None = None
