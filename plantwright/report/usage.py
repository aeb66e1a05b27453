"""How each machine spent the shift."""

from agents.management.ontology.diagnoses import Kind
from agents.management.ontology.machines import Activity
from plantwright.report.facts import Course

SHOWN = (Activity.WORKING, Activity.STARVED, Activity.BLOCKED, Activity.FAULTED, Activity.STOPPED)

Shares = dict[Activity, float]


def shown_as(activity: Activity) -> Activity:
    """Handing over and probing take the machine's own time, as work does."""
    return activity if activity in SHOWN else Activity.WORKING


def jams(course: Course, device: str) -> list[tuple[float, float]]:
    """A jammed machine believes that it works, so only the diagnoses know of these."""
    return [
        (found.at, course.summary.seconds if found.cleared_at is None else found.cleared_at)
        for found in course.summary.diagnoses
        if found.device == device and found.kind is Kind.JAM
    ]


def usage(course: Course) -> dict[str, Shares]:
    shares = {}
    for name in course.machines:
        seconds = dict.fromkeys(SHOWN, 0.0)
        if record := course.devices.devices.get(name):
            for activity, spent in record.seconds.items():
                seconds[shown_as(activity)] += spent
        jammed = min(seconds[Activity.WORKING], sum(until - since for since, until in jams(course, name)))
        seconds[Activity.WORKING] -= jammed
        seconds[Activity.FAULTED] += jammed
        total = sum(seconds.values()) or 1.0
        shares[name] = {activity: spent / total for activity, spent in seconds.items()}
    return shares
