"""A job shop with its mobile robots, and the schedule that results. Times are seconds from now."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optimizers.problem import Frozen, Name, refuse_first, repeated_names, travel_faults
from optimizers.result import Outcome

_MOST_OPERATIONS = 5000
_LONGEST_S = 10**8

Mode = Literal["transport", "side_task", "operate"]
Method = Literal["best", "cp-sat", "local-search", "genetic"]
Seconds = Annotated[float, Field(ge=0, le=_LONGEST_S, strict=True)]


class Operation(Frozen):
    station: Name
    seconds: Seconds


class Job(Frozen):
    name: Name
    start: Name | None = Field(default=None, description="Where it is at `ready_s`; by default its first station")
    ready_s: Seconds = Field(default=0.0, description="Nothing is done with it earlier")
    operations: tuple[Operation, ...] = Field(min_length=1, description="What remains to be done, in order")


class Robot(Frozen):
    name: Name
    start: Name | None = Field(default=None, description="Where it is at `free_s`; by default where first needed")
    free_s: Seconds = Field(default=0.0, description="It takes on nothing earlier, not even its side task")
    side_task_s: Seconds = Field(default=0.0, description="Interruptible work that remains at `start`")


class Problem(Frozen):
    mode: Mode = "transport"
    stations: tuple[Name, ...] = Field(min_length=1, max_length=500)
    travel_s: tuple[tuple[Seconds, ...], ...] = Field(description="From the row's station to the column's")
    robots: tuple[Robot, ...] = Field(max_length=100)
    jobs: tuple[Job, ...]
    station_free_s: dict[str, Seconds] = Field(default={}, description="When a busy station can start new work")
    method: Method = "best"

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        refuse_first(
            repeated_names("stations", self.stations),
            repeated_names("robots", (robot.name for robot in self.robots)),
            repeated_names("jobs", (job.name for job in self.jobs)),
            travel_faults(self.travel_s, self.stations, "each station", _LONGEST_S),
            self._unknown_stations(),
            self._robot_faults(),
        )
        if (count := sum(len(job.operations) for job in self.jobs)) > _MOST_OPERATIONS:
            raise ValueError(f"the jobs have {count} operations, and at most {_MOST_OPERATIONS} can be scheduled")
        return self

    def _unknown_stations(self) -> Iterator[str]:
        named = [(robot.start, f"robot {robot.name!r} starts at") for robot in self.robots]
        for job in self.jobs:
            named.append((job.start, f"job {job.name!r} starts at"))
            named += [(operation.station, f"job {job.name!r} has an operation at") for operation in job.operations]
        named += [(station, "'station_free_s' names") for station in self.station_free_s]
        known = {None, *self.stations}
        yield from (f"{who} {name!r}, which is not among the stations" for name, who in named if name not in known)

    def _robot_faults(self) -> Iterator[str]:
        for robot in self.robots:
            if self.mode == "side_task" and robot.start is None:
                yield f"robot {robot.name!r} needs a 'start', the station of its side task"
            if self.mode != "side_task" and robot.side_task_s:
                yield f"robot {robot.name!r} has a 'side_task_s', which needs the mode 'side_task'"


class Scheduled(Frozen):
    """When one operation is done, and which robot brings the job to it."""

    job: str
    index: int = Field(description="Among the job's operations in the problem, from 0")
    start: float
    end: float
    robot: str | None = None
    pickup: float | None = Field(default=None, description="When the robot leaves with the job")


class Result(Outcome):
    objective: float | None = Field(default=None, description="The makespan")
    operations: tuple[Scheduled, ...] = Field(default=(), description="By `pickup`, or by `start` where there is none")
