"""The figures with which a shift ends."""

from collections.abc import Collection

from pydantic import BaseModel

from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.machines import Activity, DeviceRecords
from agents.management.ontology.panels import Totals


class Summary(BaseModel):
    """All but `restarts` count over every start that shares a state."""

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
            "Plant time": clock_time(self.seconds),
            "Panels in": self.panels_in,
            "  good": self.good,
            "  rejected": self.rejected,
            "  held": self.held,
            "  in the plant": self.in_plant,
            "Good panels an hour": f"{self.panels_per_hour:.0f}",
            "Robots busy": f"{self.robot_busy_share:.1%}",
            "Agents restarted": self.restarts,
            "Diagnoses": len(self.diagnoses),
        }
        lines = [f"{label:<20}{value:>9}" for label, value in rows.items()]
        for found in self.diagnoses[-10:]:
            ending = "open" if found.cleared_at is None else f"cleared at {clock_time(found.cleared_at)}"
            lines.append(f"  {clock_time(found.at)} {found.device}: {found.kind}, {ending}")
        return "\n".join(lines)


def clock_time(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def summarise(
    totals: Totals, records: DeviceRecords, diagnoses: list[Diagnosis], robots: Collection[str], restarts: int
) -> Summary:
    busy_s = sum(
        record.seconds.get(Activity.WORKING, 0.0) for name, record in records.devices.items() if name in robots
    )
    seconds = records.seconds
    return Summary(
        **totals.model_dump(),
        in_plant=totals.panels_in - totals.out,
        panels_per_hour=round(3600 * totals.good / seconds, 1) if seconds else 0.0,
        robot_busy_share=round(busy_s / (len(robots) * seconds), 4) if seconds else 0.0,
        seconds=round(seconds, 3),
        restarts=restarts,
        diagnoses=diagnoses,
    )
