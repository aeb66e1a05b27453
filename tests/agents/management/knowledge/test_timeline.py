import asyncio
import itertools

import pytest

from agents.management.knowledge import timeline
from agents.management.ontology.diagnoses import Diagnosis, RecordDiagnosis
from agents.management.ontology.records import Timeline
from tests.agents.management.knowledge.cast import report, start
from tests.support.bench import open_bench
from tests.support.virtual import virtual


async def saw_after_1000_s(url, steps, query, diagnoses=(), **storage):
    async with open_bench() as bench:
        ask, knowledge, _ = await start(bench, url, planners=0, **storage)
        await asyncio.sleep(1000 - knowledge.now())
        await ask(report("all", 1000, *steps))
        for number, (device, kind, at, cleared_at) in enumerate(diagnoses):
            found = Diagnosis(id=str(number), at=at, device=device, kind=kind, seen="", done="", cleared_at=cleared_at)
            await ask(RecordDiagnosis(diagnosis=found))
        if storage:
            await asyncio.sleep(1000)
        return [(round(since, 1), round(until, 1), doing) for since, until, doing in (await ask(query)).devices["saw"]]


@virtual
async def test_a_window_begins_with_what_the_device_was_doing_then(url):
    steps = (0, "starved"), (10, "working"), (950, "starved"), (950, "working"), (980, "blocked")
    assert await saw_after_1000_s(url, steps, Timeline(seconds=100)) == [(900, 980, "working"), (980, 1000, "blocked")]


@virtual
async def test_a_jammed_machine_is_faulted_whatever_it_reports(url):
    steps = (0, "working"), (940, "starved"), (950, "working")
    jams = [("saw", "jam", *times) for times in ((10, 20), (890, 910), (930, 960), (970, 970), (990, None))]
    others = [("drill", "jam", 0, None), ("saw", "slow", 0, None)]
    found = await saw_after_1000_s(url, steps, Timeline(seconds=100), jams + others)
    edges = 900, 910, 930, 960, 970, 970, 990, 1000
    assert found == list(zip(edges, edges[1:], itertools.cycle(("faulted", "working")), strict=False))


@pytest.mark.parametrize("most_rows", [timeline.MOST_ROWS, 50], ids=["read", "sampled"])
@virtual
async def test_a_slice_shows_what_filled_most_of_it_or_a_fault_however_short(url, monkeypatch, most_rows):
    monkeypatch.setattr(timeline, "MOST_ROWS", most_rows)
    steps = [(432, "faulted"), (432.01, "working")]
    for at in range(0, 1000, 10):
        steps += [(at - 1, "working" if at < 700 else "blocked"), (at + 7, "starved")]
    found = await saw_after_1000_s(url, sorted(steps), Timeline(seconds=1e9, resolution=10))
    assert found == [(0, 400, "working"), (400, 500, "faulted"), (500, 700, "working"), (700, 1000, "blocked")]


@virtual
async def test_a_device_whose_history_was_deleted_still_shows_what_it_does(url):
    found = await saw_after_1000_s(url, [(5, "stopped")], Timeline(seconds=50), retention_days=100 / 86_400)
    assert found == [(1950, 2000, "stopped")]
