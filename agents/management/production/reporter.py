"""Makes a report in short steps, so that the plant's own transactions get their turn between them."""

import itertools
import json
from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence

import sqlalchemy as sa

from agents.management.knowledge import history, times
from agents.management.knowledge.database import read_fact
from agents.management.knowledge.schema import tallies
from agents.management.ontology import reports as say
from agents.management.production import stops
from agents.management.production.inputs import CANCELLED, GOOD, PARTS, TRIPS
from agents.management.production.periods import MOST_DAYS, Period, hour_of, periods_in, wanted_span
from agents.management.production.sums import CONTROLLER_OFF, WAITING, Sums, effectiveness, pooled
from agents.management.production.tally import Tally, tally_of
from agents.platform.acl import Refused
from reactive.calendar import DAY_S, Calendar
from reactive.plant_time import utc

OUTLINE, CALENDAR = "outline", "calendar"  # facts
NO_REASON = "no reason is on record"
PERIODS_A_STEP = 48
USUAL_START_S = 120.0  # every machine has such a stop at every start, which needs no explaining
MOST_STOPS, SHORTEST_STOP_S, MOST_REASONS = 500, 1.0, 50

_STORED = sa.select(tallies).where(tallies.c.since_ms.between(sa.bindparam("first"), sa.bindparam("last")))


class Reporter:
    """Call `step` until it returns False, and then `report`.

    `now_at` is the present plant time. `off_until` is the present moment, if the plant is not running.
    """

    def __init__(
        self,
        db: sa.Connection,
        asked: say.ReportOn,
        calendar: Calendar,
        now_at: float,
        *,
        may_store: bool,
        off_until: float | None = None,
    ) -> None:
        self._asked, self._calendar, self._now_at, self._may_store = asked, calendar, now_at, may_store
        self._times = time_map = times.time_map(db)
        self._outline = asked.outline or read_fact(db, OUTLINE, say.Outline())
        if not time_map.stretches:
            raise Refused("no record has a date yet; they get one from the plant's next start")
        ends_at = [*(each.at for each in time_map.stretches[1:]), max(now_at, time_map.stretches[-1].at)]
        ends = [stretch.moment_of(at) for stretch, at in zip(time_map.stretches, ends_at, strict=True)]
        self._first, self._last = min(each.utc_s for each in time_map.stretches), max(ends)
        self._wanted = wanted = wanted_span(asked, calendar, self._first, self._last)
        self._start = max(wanted.start, self._first)
        self._end = max(self._start, min(wanted.end, max(self._last, off_until or 0.0)))
        if self._end - self._start > MOST_DAYS * DAY_S and not asked.is_whole:
            raise Refused(f"a report covers {MOST_DAYS} days at most")
        off = [(gap.start, gap.end) for gap in time_map.gaps() if gap.is_off] + [(self._last, off_until or 0.0)]
        self._off = [(since, until) for a, b in off if (since := max(a, self._start)) < (until := min(b, self._end))]
        # A little beyond the last record, which rounding must not leave out.
        end = self._end + 1.0 if self._end >= self._last else self._end
        self._periods = periods_in(self._start, end, time_map, calendar, now_at) if self._start < self._end else []
        self._ahead = deque(self._periods)
        self._sums = Sums()
        self._hours: defaultdict[float, Counter[str]] = defaultdict(Counter)  # milliseconds

    def step(self, db: sa.Connection) -> bool:
        """Adds many stored tallies, or works one out."""
        if next_ones := list(itertools.islice(self._ahead, PERIODS_A_STEP)):
            span = {"first": next_ones[0].since_ms, "last": next_ones[-1].since_ms}
            stored = {(since_ms, until_ms): text for since_ms, until_ms, text in db.execute(_STORED, span)}
            for period in next_ones:
                text = stored.get(period[:2])
                hour = hour_of(period.start + 0.001, self._calendar)
                self._sums.add(self._ahead.popleft(), hour, json.loads(text) if text else self._work_out(db, period))
                self._hours[hour]["resting" if period.is_rest else "running"] += period.until_ms - period.since_ms
                if not text:
                    break
        return bool(self._ahead)

    def report(self, db: sa.Connection) -> say.Production:
        sums, wanted, calendar = self._sums, self._wanted, self._calendar
        ids = [id_ for id_, _ in sums.stops if id_ is not None]
        given = stops.given_causes(db, min(ids), max(ids)) if ids else {}
        names = list(dict.fromkeys([*self._outline.machines, *sorted(sums.machines)]))
        off_s, off_in_rests_s = self._count_off_time()
        sums.complete(names, off_s, off_in_rests_s, {id_: cause for id_, (cause, _) in given.items()})
        machines = {name: effectiveness(sums.machines[name]) for name in names}
        lines = {name: self._line(name, members) for name, members in self._outline.lines.items() if members}
        workers = (name for name in names if name not in self._outline.stores)
        bottleneck = max(workers, key=lambda name: sums.machines[name].at_work_s, default=None)
        bottleneck = bottleneck if bottleneck and sums.machines[bottleneck].at_work_s else None
        pace_setters = {
            bottleneck or next(iter(names), None),
            *(name for line in lines.values() for name in line.measured_at),
        }
        book = min({book for book, _, _ in sums.exits} - {PARTS}, key=lambda each: (each == TRIPS, each), default="")
        left = {key[1:]: count for key, count in sums.exits.items() if key[0] == book}
        parts = {
            (verdict, f"a part: {why or NO_REASON}"): n for (its, verdict, why), n in sums.exits.items() if its == PARTS
        }
        verdicts: Counter[str] = Counter()
        for (verdict, _), count in left.items():
            verdicts[verdict] += count
        found = self._stops(given)
        longest = sorted(found, key=lambda stop: -stop.seconds)[:MOST_STOPS]
        week = calendar.shifts_in(max(self._first, self._last - 7 * DAY_S), self._last)
        return say.Production(
            kind=self._outline.kind,
            time_zone=calendar.zone.key,
            from_time=utc(wanted.start),
            to_time=utc(wanted.end),
            shift=wanted.shift,
            notes=self._notes(),
            counted=book,
            verdicts=dict(sorted(verdicts.items())),
            good=sum(verdicts[each] for each in GOOD),
            bottleneck=bottleneck,
            hours=self._output(book),
            machines=machines,
            lines=lines,
            losses=_pareto(machines, pace_setters),
            rejects=_rejects(left | parts),
            stops=tuple(sorted(longest, key=lambda stop: (stop.time, stop.machine), reverse=True)),
            stop_count=len(found),
            shifts=tuple(say.ShiftSpan(name=name, from_time=utc(a), to_time=utc(b)) for a, b, name in reversed(week)),
        )

    def _work_out(self, db: sa.Connection, period: Period) -> Tally:
        known, until = history.recorded(db), period.until_ms / 1000
        known_until = known.known_until(self._now_at, self._asked.is_recorder_away)
        tally = tally_of(db, period.since_ms / 1000, until, known, known_until)
        if self._may_store and until < known.reach and period not in (self._periods[0], self._periods[-1]):
            db.execute(sa.delete(tallies).where(tallies.c.since_ms == period.since_ms))
            row = {"since_ms": period.since_ms, "until_ms": period.until_ms}
            db.execute(sa.insert(tallies), row | {"tally": json.dumps(tally, separators=(",", ":"))})
        return tally

    def _count_off_time(self) -> tuple[float, float]:
        """Outside the calendar's rests, and within them."""
        off_s = in_rests_s = 0.0
        for since, end in self._off:
            while since < end:
                hour = hour_of(since, self._calendar)
                until = min(end, hour + 3600 if hour + 3600 > since else since + 900)
                rest_s = self._calendar.rest_s(since, until)
                self._hours[hour].update(off=round(1000 * (until - since - rest_s)), resting=round(1000 * rest_s))
                off_s, in_rests_s, since = off_s + until - since - rest_s, in_rests_s + rest_s, until
        return off_s, in_rests_s

    def _line(self, line: str, members: Sequence[str]) -> say.LineEffectiveness:
        """Machines that are only numbered, as cnc.1 and cnc.2, do one job side by side."""
        sums = self._sums.machines
        alike = tuple(name for name in members if name.removeprefix(f"{line}.").isdecimal())
        measured_at = alike or (max(members, key=lambda name: sums[name].at_work_s),)
        whole = effectiveness(pooled(sums[name] for name in measured_at))
        return say.LineEffectiveness(**vars(whole), measured_at=measured_at)

    def _output(self, book: str) -> tuple[say.Hour, ...]:
        counts: Counter[tuple[float, bool]] = Counter()
        for (hour, its_book, verdict), count in self._sums.exits_by_hour.items():
            if its_book == book and verdict != CANCELLED:
                counts[hour, verdict in GOOD] += count
        return tuple(
            say.Hour(
                time=utc(hour),
                good=counts[hour, True],
                not_good=counts[hour, False],
                running_s=spent["running"] / 1000,
                resting_s=spent["resting"] / 1000,
                off_s=spent["off"] / 1000,
            )
            for hour, spent in sorted(self._hours.items())
        )

    def _stops(self, given: Mapping[int | None, tuple[str, str]]) -> list[say.Stop]:
        found = []
        for (id_, machine), stop in self._sums.stops.items():
            shortest_s = USUAL_START_S if stop.seconds.keys() == {stops.STARTING} else SHORTEST_STOP_S
            if (seconds := round(sum(stop.seconds.values()), 3)) >= shortest_s:
                cause, who = given.get(id_, (max(stop.seconds, key=stop.seconds.__getitem__), None))
                time = self._times.time_of(stop.at + 1e-6) or utc(self._start)
                found.append(say.Stop(id=id_, machine=machine, time=time, seconds=seconds, cause=cause, given_by=who))
        return found

    def _notes(self) -> tuple[str, ...]:
        def shown(moment: float) -> str:
            return f"{self._calendar.local(moment):%Y-%m-%d %H:%M}"

        notes, wanted = [], self._wanted
        if wanted.start <= self._first and self._times.stretches[0].at > 0:
            notes.append(f"Records from before {shown(self._first)} have no date, and are left out.")
        elif wanted.start < self._first - 60:
            notes.append(f"The records begin at {shown(self._first)}.")
        if wanted.end > self._last + 60:
            notes.append(f"The records reach to {shown(self._last)}.")
        if steps := sum(not gap.is_off and self._start <= gap.start <= self._end for gap in self._times.gaps()):
            notes.append(f"Steps of the system clock: {steps}. An hour may be short or long for that.")
        if speeds := {each.speed for each in self._times.stretches if self._is_within(each.at)} - {1.0}:
            notes.append(f"The plant ran at up to {max(speeds):g} times real speed, and durations are in plant time.")
        return tuple(notes)

    def _is_within(self, stretch_at: float) -> bool:
        if not self._periods:
            return False
        since, until = self._periods[0].since_ms / 1000, self._periods[-1].until_ms / 1000
        return max((each.at for each in self._times.stretches if each.at <= since), default=0.0) <= stretch_at < until


def _pareto(machines: Mapping[str, say.Effectiveness], pace_setters: set[str | None]) -> tuple[say.Loss, ...]:
    """Any other machine is meant to wait for those that set the pace, so its idle time is no loss of output."""
    lost: defaultdict[str, float] = defaultdict(float)
    for name, figures in machines.items():
        for cause, seconds in figures.losses.items():
            if name in pace_setters or cause not in (*WAITING.values(), CONTROLLER_OFF):
                lost[cause] += seconds
    ordered = sorted((each for each in lost.items() if each[1] >= 0.5), key=lambda each: (-each[1], each[0]))
    total_s = sum(seconds for _, seconds in ordered)
    so_far = itertools.accumulate(seconds for _, seconds in ordered)
    return tuple(
        say.Loss(cause=cause, seconds=round(seconds, 3), cumulative=round(reached / total_s, 4))
        for (cause, seconds), reached in zip(ordered, so_far, strict=True)
    )


def _rejects(left: Mapping[tuple[str, str | None], int]) -> tuple[say.Rejects, ...]:
    counts: Counter[tuple[str, str]] = Counter()
    ordered = sorted(left.items(), key=lambda each: (-each[1], each[0][0], each[0][1] or ""))
    for (verdict, reason), count in ordered:
        if verdict not in GOOD:
            counts[verdict, "other reasons" if len(counts) >= MOST_REASONS else reason or NO_REASON] += count
    return tuple(say.Rejects(verdict=verdict, reason=reason, count=n) for (verdict, reason), n in counts.items())
