"""Stores what the machines did, and adds up how long they did it."""

import sqlalchemy as sa
from pydantic import BaseModel

from agents.management.knowledge import schema
from agents.management.knowledge.database import read_fact, write_fact
from agents.management.ontology.machines import Activity, DeviceRecord, DeviceRecords, Happening, RecordHistory

_INSERT = sa.insert(schema.history)
REMEMBERED_BATCHES = 8


class _Device(BaseModel):
    state: str
    activity: Activity
    since: float
    seconds: dict[Activity, float] = {}

    def count_until(self, at: float) -> None:
        if at > self.since:
            self.seconds[self.activity] = self.seconds.get(self.activity, 0.0) + at - self.since
            self.since = at


class _Devices(BaseModel):
    at: float = 0.0
    batches: list[str] = []
    devices: dict[str, _Device] = {}


def last_moment(connection: sa.Connection) -> float:
    return read_fact(connection, "devices", _Devices()).at


def record(connection: sa.Connection, report: RecordHistory, now: float) -> None:
    known = read_fact(connection, "devices", _Devices())
    if report.batch in known.batches:
        return
    rows = []
    for happening in report.happenings:
        at = max(0.0, now - max(0.0, report.sent_at - happening.at))  # a time to come would stop the device's count
        name, state, activity = happening.device, happening.state, happening.activity
        if name not in known.devices:
            known.devices[name] = _Device(state=state, activity=activity, since=at)
        device = known.devices[name]
        at = max(at, device.since)  # batches take different times to arrive, which must not reorder the timeline
        device.count_until(at)
        device.state, device.activity = state, activity
        rows.append({"at": at, "device": name, "state": state, "activity": activity, "workpiece": happening.workpiece})
    if rows:
        connection.execute(_INSERT, rows)
    known.at, known.batches = now, [report.batch, *known.batches][:REMEMBERED_BATCHES]
    write_fact(connection, "devices", known)


def devices(connection: sa.Connection, now: float) -> DeviceRecords:
    records = {}
    for name, device in read_fact(connection, "devices", _Devices()).devices.items():
        device.count_until(now)
        records[name] = DeviceRecord(state=device.state, activity=device.activity, seconds=device.seconds)
    return DeviceRecords(seconds=now, devices=records)


def latest_changes(connection: sa.Connection) -> dict[str, tuple[float, Activity]]:
    known = read_fact(connection, "devices", _Devices())
    return {name: (device.since, device.activity) for name, device in known.devices.items()}


def of_workpiece(connection: sa.Connection, serial: int) -> tuple[Happening, ...]:
    table = schema.history
    columns = (table.c[name] for name in Happening.model_fields)
    rows = connection.execute(sa.select(*columns).where(table.c.workpiece == serial).order_by(table.c.number))
    return tuple(Happening.model_validate(dict(row)) for row in rows.mappings())
