"""Reports from records that are written by hand, so that every figure can be worked out on paper."""

import datetime as dt
import random

import pytest
import sqlalchemy as sa

from agents.management.knowledge import history, ledger, migrations, schema, times
from agents.management.ontology.ledger import CloseEntry, OpenEntry
from agents.management.ontology.machines import Activity, Happening, RecordHistory, Status
from agents.management.ontology.reports import GiveCause, Outline, ReportOn
from agents.management.production import inputs, stops
from agents.management.production.pace import PaceMeter
from agents.management.production.reporter import Reporter
from agents.platform.acl import Refused
from reactive.calendar import Calendar
from reactive.plant_time import Stretch, utc

SIX = dt.datetime(2030, 1, 7, 6, tzinfo=dt.UTC).timestamp()
UTC = Calendar(time_zone="UTC")


class Records:
    def __init__(self, db):
        self.db, self.now = db, 0.0

    def start(self, moment, speed=1.0, is_start=True):
        times.add(self.db, Stretch(self.now, moment, speed, is_start))

    def happened(self, until, *rows, paces=None):
        """Each row is the time, the machine, its activity, and perhaps its workpiece and state."""
        happenings = [
            Happening(
                at=at, device=device, activity=activity, workpiece=[*rest, None][0], state=[*rest[1:], "Execute"][0]
            )
            for at, device, activity, *rest in rows
        ]
        self.now = until
        batch = RecordHistory(batch=f"{until} {rows[:1]}", sent_at=until, happenings=happenings, paces=paces or {})
        history.record(self.db, batch, until)

    def report(self, calendar=UTC, off_until=None, **asked):
        asked = {name: utc(value) if isinstance(value, float) else value for name, value in asked.items()}
        reporter = Reporter(self.db, ReportOn(**asked), calendar, self.now, may_store=True, off_until=off_until)
        while reporter.step(self.db):
            pass
        return reporter.report(self.db)


@pytest.fixture
def records(url):
    with sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool).connect() as db:
        migrations.bring_up_to_date(db)
        yield Records(db)


@pytest.fixture
def saw(records):
    """Two hours: 4 pieces of 1350 s in place of 1080 s, one of them held; a jam of 1200 s; 600 s without work."""
    records.start(SIX)
    work = [(at, "saw", "working", serial) for serial, at in enumerate((0, 1350, 3900, 5250), 1)]
    rows = sorted([*work, (2700, "saw", "faulted", 2), (6600, "saw", "starved")])
    records.happened(7200, *rows, paces={"saw": (4320, 5400)})
    for serial, at in enumerate((1350, 3900, 5250, 6600), 1):
        inputs.record_exit(records.db, "pieces", serial, "held" if serial == 2 else "made", "in doubt", at)
    return records


def test_the_indicators_are_those_of_the_standard(saw):
    report = saw.report()
    figures = report.machines["saw"]
    assert (figures.availability, figures.performance, figures.quality, figures.oee) == (0.75, 0.8, 0.75, 0.45)
    assert figures.seconds == {"working": 5400, "faulted": 1200, "starved": 600}
    assert [(hour.time.hour, hour.good, hour.not_good) for hour in report.hours] == [(6, 1, 0), (7, 2, 1)]
    losses = {"jam": 1200, "slow running": 1080, "work that was not good": 1080, "waiting for work": 600}
    assert [(loss.cause, loss.seconds) for loss in report.losses] == list(losses.items())
    assert sum(losses.values()) == pytest.approx((1 - figures.oee) * figures.planned_s)
    assert report.losses[-1].cumulative == 1
    assert [(each.verdict, each.reason, each.count) for each in report.rejects] == [("held", "in doubt", 1)]


def test_a_stop_keeps_its_id_and_its_cause_in_any_span(saw):
    [stop] = saw.report().stops
    assert (stop.machine, stop.cause, stop.seconds, stop.time) == ("saw", "jam", 1200, utc(SIX + 2700))
    stops.give_cause(saw.db, GiveCause(stop=stop.id, cause="blunt blade", who="ann"), saw.now)
    late = saw.report(since=SIX + 3700)
    assert [(each.id, each.cause, each.given_by, each.seconds) for each in late.stops] == [
        (stop.id, "blunt blade", "ann", 200)
    ]
    assert late.machines["saw"].losses["blunt blade"] == 200
    with pytest.raises(Refused, match="no stop"):
        stops.give_cause(saw.db, GiveCause(stop=stop.id - 1, cause="none", who="ann"), saw.now)


def test_stored_tallies_change_nothing_and_follow_an_inspection_and_late_history(saw):
    first = saw.report()
    assert saw.db.scalar(sa.select(sa.func.count()).select_from(schema.tallies)) == 6
    assert saw.report() == first
    inputs.amend_exit(saw.db, "pieces", 2, "made", None)
    saw.happened(7200, (1000, "drill", "blocked"))
    after = saw.report()
    assert (after.verdicts, after.machines["saw"].quality) == ({"made": 4}, 1)
    assert after.machines["drill"].seconds == {"blocked": 6200, "unknown": 1000}


def test_a_rest_is_no_loss_and_time_off_is_one_only_in_a_shift(saw):
    shift = {"start": "06:00", "end": "09:00", "breaks": [{"start": "06:50", "end": "07:10"}]}
    calendar = Calendar(time_zone="UTC", shifts={"early": shift})
    figures = saw.report(calendar, off_until=SIX + 86_000, shift="early").machines["saw"]
    assert figures.seconds == {"working": 5400, "off": 3600, "resting": 900, "starved": 600, "faulted": 300}
    whole_day = saw.report(calendar, off_until=SIX + 86_000, day=dt.date(2030, 1, 7)).machines["saw"]
    assert whole_day.availability == figures.availability == round(5400 / 9900, 4)


def test_what_is_not_known_is_not_guessed(records):
    records.start(SIX)
    records.happened(100, (0, "saw", "working", 1), (40, "saw", "unknown"))
    report = records.report(outline=Outline(machines=("saw", "drill")))
    saw, drill = report.machines.values()
    assert (saw.availability, saw.performance, saw.quality, saw.oee) == (1, None, None, None)
    assert (drill.availability, drill.seconds) == (None, {"unknown": 100})


def test_a_line_goes_by_its_busiest_machine_unless_they_work_side_by_side(records):
    records.start(SIX)
    busy, idle = ("a.top", "cnc.1"), ("a.turner", "cnc.2")
    records.happened(100, *((0, name, "working") for name in busy), *((0, name, "starved") for name in idle))
    lines = records.report(outline=Outline(lines={"a": ("a.turner", "a.top"), "cnc": ("cnc.1", "cnc.2")})).lines
    assert [(each.availability, each.measured_at) for each in lines.values()] == [
        (1, ("a.top",)),
        (0.5, ("cnc.1", "cnc.2")),
    ]


def test_the_hour_that_comes_twice_in_autumn_is_two_rows(records):
    records.start(dt.datetime(2030, 10, 26, 22, tzinfo=dt.UTC).timestamp())
    records.happened(26 * 3600, (0, "saw", "starved"))
    report = records.report(Calendar(time_zone="Europe/Vienna"), day=dt.date(2030, 10, 27))
    assert [hour.running_s for hour in report.hours] == [3600] * 25


def test_adjoining_spans_lose_and_double_nothing_over_restarts_and_clock_steps(records):
    rng, serial = random.Random(1), 0
    for moment, speed, is_start in (SIX, 1.0, True), (SIX + 2500.3, 1.0, False), (SIX + 7000.7, 7.5, True):
        records.start(moment, speed, is_start)
        ats = sorted(records.now + rng.uniform(0, 3000) for _ in range(30))
        records.happened(
            records.now + 3000, *((at, "saw", rng.choice(["working", "stopped", "starved"])) for at in ats)
        )
        for serial, at in enumerate([*ats, records.now], serial + 1):  # noqa: B020
            inputs.record_exit(records.db, "pieces", serial, "made", None, at)
    whole = records.report(is_whole=True)
    assert (whole.good, whole.machines["saw"].seconds["off"]) == (93, pytest.approx(1500.4))
    for cut in SIX + 900.0, SIX + 2700.1, SIX + 6000.0, SIX + 7100.05:
        parts = records.report(until=cut), records.report(since=cut)
        assert sum(part.good for part in parts) == 93
        for activity, seconds in whole.machines["saw"].seconds.items():
            assert sum(part.machines["saw"].seconds.get(activity, 0) for part in parts) == pytest.approx(
                seconds, abs=0.02
            )


def test_records_without_a_date_are_left_out_and_the_report_says_so(records):
    records.happened(500, (0, "saw", "working"))
    with pytest.raises(Refused, match="no record has a date"):
        records.report()
    records.start(SIX)
    records.happened(600)
    report = records.report()
    assert report.machines["saw"].seconds == {"working": 100}
    assert "have no date" in report.notes[0]


def test_the_plants_losses_have_every_stop_but_only_the_bottlenecks_idle_time(records):
    records.start(SIX)
    records.happened(
        100, (0, "saw", "working"), (0, "belt", "starved"), (70, "belt", "faulted"), (90, "saw", "blocked")
    )
    losses = records.report(off_until=SIX + 150, until=SIX + 150).losses
    assert [(loss.cause, loss.seconds) for loss in losses] == [("controller off", 50), ("jam", 30), ("blocked", 10)]


def test_a_conveyor_that_always_carries_something_is_no_bottleneck(records):
    records.start(SIX)
    records.happened(100, (0, "saw", "working"), (0, "belt", "working"), (60, "saw", "starved"))
    assert records.report(outline=Outline(machines=("belt", "saw"), stores=("belt",))).bottleneck == "saw"


def test_only_steps_that_were_seen_whole_are_timed():
    meter = PaceMeter()
    for at, progress, state, is_jammed in [
        (0, 0, "Execute", False),  # it was under way already
        (1, 1, "Execute", False),
        (7, 2, "Execute", False),  # the one step that counts has taken 6 s
        (7, 2, "Execute", True),
        (90, 3, "Execute", False),
        (91, 3, "Aborted", False),
    ]:
        meter.note("saw", Status(state=state, activity=Activity.WORKING, progress=progress, step_s=2), at, is_jammed)
    assert (meter.take(), meter.take()) == ({"saw": (2, 6)}, {})


def test_parts_count_for_quality_but_neither_they_nor_orders_are_output(records):
    records.start(SIX)
    records.happened(100, (0, "press", "working", 1), (10, "press", "working", 2), (20, "press", "working", 3))
    for book, serial, verdict in (
        ("pieces", 1, "made"),
        ("parts", 2, "joined"),
        ("parts", 3, "scrapped"),
        ("orders", 1, "made"),
    ):
        entry = ledger.add(records.db, OpenEntry(book=book, key=str(serial), data={}, after=serial - 1), 0.0)
        ledger.close(
            records.db, CloseEntry(book=book, number=entry.number, data={"verdict": verdict, "reason": "bent"}), 50.0
        )
    report = records.report()
    assert (report.counted, report.verdicts) == ("pieces", {"made": 1})
    assert (report.machines["press"].good, report.machines["press"].judged) == (2, 3)
    assert [(each.verdict, each.reason) for each in report.rejects] == [("scrapped", "a part: bent")]
