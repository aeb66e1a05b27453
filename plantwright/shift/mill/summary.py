"""The figures with which a mill's shift ends."""

from collections.abc import Collection

from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.machines import DeviceRecords
from agents.management.ontology.panels import Totals
from plantwright.shift.summary import ShiftSummary, busy_share, summary_text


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
        return summary_text(self.seconds, self.rows(), self.restarts, self.diagnoses)

    def rows(self) -> dict[str, object]:
        return {
            "Panels in": self.panels_in,
            "  good": self.good,
            "  rejected": self.rejected,
            "  held": self.held,
            "  in the plant": self.in_plant,
            "Good panels an hour": f"{self.panels_per_hour:.0f}",
            "Robots busy": f"{self.robot_busy_share:.1%}",
        }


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
