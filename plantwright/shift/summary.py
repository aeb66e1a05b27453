"""The figures with which a shift ends."""

import abc
from collections.abc import Collection, Mapping

from pydantic import BaseModel

from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.machines import Activity, DeviceRecords
from agents.management.ontology.panels import Totals


class ShiftSummary(BaseModel, abc.ABC):
    """All figures but `restarts` count over every start that shares a state."""

    @abc.abstractmethod
    def as_text(self) -> str: ...


class Summary(ShiftSummary):
    panels_in: int
    good: int
    rejected: int
    held: int
    in_plant: int
    panels_per_hour: float
    robot_busy_share: float
    seconds: float
    restarts: int
    diagnoses: list[Diagnosis]

    def as_text(self) -> str:
        rows = {
            "Panels in": self.panels_in,
            "  good": self.good,
            "  rejected": self.rejected,
            "  held": self.held,
            "  in the plant": self.in_plant,
            "Good panels an hour": f"{self.panels_per_hour:.0f}",
            "Robots busy": f"{self.robot_busy_share:.1%}",
        }
        return summary_text(self.seconds, rows, self.restarts, self.diagnoses)


def summary_text(seconds: float, own_rows: Mapping[str, object], restarts: int, diagnoses: list[Diagnosis]) -> str:
    rows = {"Plant time": clock_time(seconds), **own_rows, "Agents restarted": restarts, "Diagnoses": len(diagnoses)}
    lines = [f"{label:<20}{value:>9}" for label, value in rows.items()]
    for found in diagnoses[-10:]:
        ending = "open" if found.cleared_at is None else f"cleared at {clock_time(found.cleared_at)}"
        lines.append(f"  {clock_time(found.at)} {found.device}: {found.kind}, {ending}")
    return "\n".join(lines)


def busy_share(records: DeviceRecords, machines: Collection[str]) -> float:
    busy_s = sum(each.seconds.get(Activity.WORKING, 0.0) for name, each in records.devices.items() if name in machines)
    return round(busy_s / (len(machines) * records.seconds), 4) if records.seconds else 0.0


def clock_time(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def summarise(
    totals: Totals, records: DeviceRecords, diagnoses: list[Diagnosis], robots: Collection[str], restarts: int
) -> Summary:
    seconds = records.seconds
    return Summary(
        **totals.model_dump(),
        in_plant=totals.panels_in - totals.out,
        panels_per_hour=round(3600 * totals.good / seconds, 1) if seconds else 0.0,
        robot_busy_share=busy_share(records, robots),
        seconds=round(seconds, 3),
        restarts=restarts,
        diagnoses=diagnoses,
    )
