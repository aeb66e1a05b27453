import asyncio

from agents.management.ontology.records import HoldOf, OperatorAction, RecentActions, RecordAction, RecordHold
from tests.agents.management.knowledge.cast import start
from tests.support.bench import open_bench
from tests.support.virtual import virtual


def action(name):
    return RecordAction(action=OperatorAction(id=name, at=-5, who="a\0b", action="hold", target="saw"))


def hold(held, incarnation, version):
    return RecordHold(device="saw", held=held, incarnation=incarnation, version=version)


@virtual
async def test_actions_are_stamped_stored_once_and_listed_newest_first(url):
    async with open_bench() as bench:
        ask, *_ = await start(bench, url)
        for name in "abca":
            await ask(action(name))
            await asyncio.sleep(10)
        found = (await ask(RecentActions(limit=2))).actions
        assert [(each.id, round(each.at), each.who) for each in found] == [("c", 21, "a\0b"), ("b", 11, "a\0b")]


@virtual
async def test_a_late_record_of_a_hold_undoes_nothing(url):
    async with open_bench() as bench:
        ask, *_ = await start(bench, url)
        assert not (await ask(HoldOf(device="saw"))).held
        for told, held in [
            ((True, "a", 2), True),
            ((False, "a", 1), True),
            ((False, "b", 0), False),
            ((True, "a", 2), False),
        ]:
            await ask(hold(*told))
            assert (await ask(HoldOf(device="saw"))).held is held


@virtual
async def test_a_hold_outlasts_retention_and_a_restart_but_an_old_action_does_not(url):
    async with open_bench() as bench:
        ask, *_ = await start(bench, url, retention_days=100 / 86_400)
        await ask(hold(True, "a", 0))
        await ask(action("old"))
        await asyncio.sleep(550)
        await ask(action("new"))
        await asyncio.sleep(60)
    async with open_bench() as bench:
        ask, *_ = await start(bench, url)
        assert (await ask(HoldOf(device="saw"))).held
        assert [each.id for each in (await ask(RecentActions())).actions] == ["new"]
