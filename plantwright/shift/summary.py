"""The figures with which a shift ends."""

import abc
from collections.abc import Collection, Mapping

from pydantic import BaseModel

from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.machines import Activity, DeviceRecords


class ShiftSummary(BaseModel, abc.ABC):
    """All figures but `restarts` count over every start that shares a state."""

    @abc.abstractmethod
    def as_text(self) -> str: ...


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
