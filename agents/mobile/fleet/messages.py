"""What is said in a job shop. The knowledge agent lists the jobs, as the entries of `jobs.BOOK`."""

from pydantic import Field

from agents.management.ontology.ledger import MOST_NUMBER, LedgerEntry
from agents.mobile.fleet.jobs import MOST_OPERATIONS, Job, Operation
from agents.mobile.messages import Task
from agents.platform.acl import Action, Content, Done, Query

NOT_FOUND = "its carrier is not where it should be"  # the refusal after which a job counts as lost


class PlaceJob(Action[LedgerEntry]):
    """To the mission controller."""

    job: Job
    key: str = Field(min_length=1, max_length=200, description="A job that comes again with this key is the same.")


class RushJob(Action[Done]):
    """To the mission controller: makes a job in the shop urgent."""

    number: int


class _AboutJob(Content):
    job: int = Field(ge=1, le=MOST_NUMBER)
    index: int = Field(ge=0, le=MOST_OPERATIONS)  # of its next operation


class DoOperation(_AboutJob, Action[Done]):
    """To a machine. Answered when it is done."""

    operation: Operation


class ReleaseJob(_AboutJob, Action[Done]):
    """To the machine of a job's last operation."""


class GoTo(Task):
    place: str


class CarryJob(_AboutJob, Task):
    origin: str
    target: str


class TendMachine(_AboutJob, Task):
    """The robot's part of an operation."""

    operation: Operation


class SideTask(Content):
    left_s: float


class AboutSideTask(Query[SideTask]):
    """Of a robot."""
