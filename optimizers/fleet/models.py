"""A job shop with its mobile robots, and the schedule that results. Times are seconds from now."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Mode = Literal["transport", "side_task", "operate"]
Method = Literal["best", "cp-sat", "local-search", "genetic"]
Status = Literal["optimal", "feasible", "infeasible"]
Name = Annotated[str, Field(min_length=1, max_length=200)]
Seconds = Annotated[float, Field(ge=0, le=1e8, strict=True)]

_MOST_OPERATIONS = 5000


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Operation(_Frozen):
    station: Name
    seconds: Seconds


class Job(_Frozen):
    name: Name
    start: Name | None = Field(default=None, description="Where it is at `ready_s`; by default its first station")
    ready_s: Seconds = Field(default=0.0, description="Nothing is done with it earlier")
    operations: tuple[Operation, ...] = Field(min_length=1, description="What remains to be done, in order")


class Robot(_Frozen):
    name: Name
    start: Name | None = Field(default=None, description="Where it is at `free_s`; by default where first needed")
    free_s: Seconds = Field(default=0.0, description="It takes on nothing earlier, not even its side task")
    side_task_s: Seconds = Field(default=0.0, description="Interruptible work that remains at `start`")


class Problem(_Frozen):
    mode: Mode = "transport"
    stations: tuple[Name, ...] = Field(min_length=1, max_length=500)
    travel_s: tuple[tuple[Seconds, ...], ...] = Field(description="From the row's station to the column's")
    robots: tuple[Robot, ...] = Field(max_length=100)
    jobs: tuple[Job, ...]
    station_free_s: dict[str, Seconds] = Field(default={}, description="When a busy station can start new work")
    method: Method = "best"

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for faults in (self._repeated_names(), self._table_faults(), self._unknown_stations(), self._robot_faults()):
            for fault in faults:
                raise ValueError(fault)
        if (count := sum(len(job.operations) for job in self.jobs)) > _MOST_OPERATIONS:
            raise ValueError(f"the jobs have {count} operations, and at most {_MOST_OPERATIONS} can be scheduled")
        return self

    def _repeated_names(self) -> Iterator[str]:
        robots, jobs = [robot.name for robot in self.robots], [job.name for job in self.jobs]
        for kind, names in (("stations", self.stations), ("robots", robots), ("jobs", jobs)):
            yield from (f"{count} {kind} are named {name!r}" for name, count in Counter(names).items() if count > 1)

    def _table_faults(self) -> Iterator[str]:
        size = len(self.stations)
        if len(self.travel_s) != size:
            yield f"'travel_s' needs a row for each of the {size} stations, but has {len(self.travel_s)}"
            return
        for number, (station, row) in enumerate(zip(self.stations, self.travel_s, strict=True)):
            if len(row) != size:
                yield f"'travel_s' needs {size} times in the row of station {station!r}, but has {len(row)}"
            elif row[number]:
                yield f"'travel_s' from station {station!r} to itself must be 0, not {row[number]:g}"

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


class Scheduled(_Frozen):
    """When one operation is done, and which robot brings the job to it."""

    job: str
    index: int = Field(description="Among the job's operations in the problem, from 0")
    start: float
    end: float
    robot: str | None = None
    pickup: float | None = Field(default=None, description="When the robot leaves with the job")


class Result(_Frozen):
    status: Status
    objective: float | None = Field(default=None, description="The makespan")
    bound: float | None = Field(default=None, description="No schedule has a smaller makespan")
    operations: tuple[Scheduled, ...] = Field(default=(), description="By `pickup`, or by `start` where there is none")
    reason: str | None = Field(default=None, description="Why there is no schedule")
    solve_seconds: float = 0.0
