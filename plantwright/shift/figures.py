"""What the summaries of all kinds have in common."""

import abc
from typing import TypedDict

from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.machines import DeviceRecords
from plantwright.shift.summary import ShiftSummary, summary_text


class Figures(ShiftSummary):
    seconds: float
    restarts: int
    diagnoses: list[Diagnosis]

    @abc.abstractmethod
    def rows(self) -> dict[str, object]:
        """The kind's own figures, by label."""

    def as_text(self) -> str:
        return summary_text(self.seconds, self.rows(), self.restarts, self.diagnoses)


class _Shared(TypedDict):
    seconds: float
    restarts: int
    diagnoses: list[Diagnosis]


def shared_figures(records: DeviceRecords, restarts: int, diagnoses: list[Diagnosis]) -> _Shared:
    return {"seconds": round(records.seconds, 3), "restarts": restarts, "diagnoses": diagnoses}


def per_hour(count: int, records: DeviceRecords) -> float:
    return round(3600 * count / records.seconds, 1) if records.seconds else 0.0
