import asyncio

import pytest
from pydantic import BaseModel

from agents.management.book import Book
from agents.management.knowledge.agent import KnowledgeAgent
from agents.management.knowledge.settings import Storage
from agents.management.ontology.ledger import PAGE, BookTotals, FindEntries, TotalsOfBook
from agents.management.ontology.machines import KNOWLEDGE
from agents.platform.acl import Refused
from tests.support.bench import open_bench
from tests.support.virtual import virtual


class Job(BaseModel):
    note: str = ""


async def start(bench, url, **storage):
    await bench.directory()
    await bench.start(KnowledgeAgent(bench.platform, url, Storage(**storage)))
    clerk = await bench.agent("clerk")
    await asyncio.sleep(1)
    return clerk, Book(clerk, "jobs")


@virtual
async def test_a_key_is_opened_once_in_each_book(url):
    async with open_bench() as bench:
        clerk, jobs = await start(bench, url)
        first = await jobs.open("a\0'", Job(note="first\0"))
        assert await jobs.open("a\0'", Job(note="again")) == first == await jobs.by_key("a\0'")
        assert first.read(Job).note == "first\0"
        assert (await jobs.open("b", Job())).number == 2
        assert (await Book(clerk, "refills").open("b", Job())).number == 1
        assert await jobs.by_key("c") is None


@virtual
async def test_a_late_revision_or_a_second_closing_changes_nothing(url):
    async with open_bench() as bench:
        clerk, jobs = await start(bench, url)
        heard = []
        clerk.follow(KNOWLEDGE, TotalsOfBook(book="jobs"), lambda _, totals: heard.append(totals))
        await jobs.open("a", Job())
        await jobs.revise(1, 2, Job(note="new"))
        assert (await jobs.revise(1, 1, Job(note="old"))).read(Job).note == "new"
        closed = await jobs.close(1, Job(note="done"), {"flow_s": 5})
        assert await jobs.close(1, Job(note="twice"), {"flow_s": 5}) == await jobs.revise(1, 9, Job()) == closed
        await asyncio.sleep(1)
        assert heard[-1] == BookTotals(opened=1, closed=1, sums={"flow_s": 5})
        with pytest.raises(Refused, match="no entry 2"):
            await jobs.close(2)


@virtual
async def test_entries_are_read_beyond_one_page(tmp_path):
    async with open_bench() as bench:
        _, jobs = await start(bench, f"sqlite:///{tmp_path}/plant.db")
        for number in range(PAGE + 2):
            await jobs.open(str(number), Job())
        await jobs.close(2)
        assert [each.number for each in await jobs.entries(is_open=True)] == [1, *range(3, PAGE + 3)]
        assert [each.number for each in await jobs.entries(is_open=False)] == [2]


@virtual
async def test_totals_numbers_and_open_entries_outlast_retention_and_a_restart(url):
    async with open_bench() as bench:
        _, jobs = await start(bench, url, retention_days=0.001)
        await jobs.open("stays", Job())
        await jobs.close((await jobs.open("goes", Job())).number, sums={"flow_s": 3})
        await asyncio.sleep(700)
    async with open_bench() as bench:
        clerk, jobs = await start(bench, url)
        assert [each.key for each in (await clerk.call(KNOWLEDGE, FindEntries(book="jobs"))).entries] == ["stays"]
        assert (await clerk.call(KNOWLEDGE, TotalsOfBook(book="jobs"))).sum("flow_s") == 3
        assert (await jobs.open("next", Job())).number == 3
