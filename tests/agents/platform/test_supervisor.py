import asyncio
import itertools

import pytest
from spade.behaviour import CyclicBehaviour, OneShotBehaviour

from agents.platform.agent import Agent
from agents.platform.supervisor import Supervisor
from tests.support.bench import open_bench
from tests.support.virtual import virtual


async def jam():
    raise RuntimeError("jammed")


async def await_something_cancelled():
    future = asyncio.get_running_loop().create_future()
    future.cancel()
    await asyncio.sleep(0.001)
    await future


class Jam(OneShotBehaviour):
    async def run(self):
        await jam()


class Idle(CyclicBehaviour):
    async def run(self):
        await asyncio.sleep(1)


class Worker(Agent):
    def __init__(self, platform, begin):
        super().__init__("worker", platform)
        self.born_s, self.teardowns, self._begin = self.clock.now(), 0, begin

    async def setup(self):
        self._begin(self)

    async def teardown(self):
        await asyncio.sleep(0)
        self.teardowns += 1


async def supervise(bench, begin=lambda agent: None, kind=Worker):
    lives = []

    def make():
        lives.append(kind(bench.platform, begin))
        return lives[-1]

    supervisor = Supervisor({"worker": make})
    bench.stack.push_async_callback(supervisor.stop)
    await supervisor.start()
    return supervisor, lives


@pytest.mark.parametrize(
    "begin",
    [
        lambda agent: agent.repeat(jam),
        lambda agent: agent.submit(jam()),
        lambda agent: agent.add_behaviour(Jam()),
        lambda agent: agent.repeat(await_something_cancelled),
    ],
    ids=["cycle", "task", "spade behaviour", "stray cancellation"],
)
@virtual
async def test_whatever_raises_restarts_the_agent_with_growing_pauses(begin):
    async with open_bench() as bench:
        supervisor, lives = await supervise(bench, begin)
        await asyncio.sleep(100)
        pauses = [after.born_s - before.born_s for before, after in itertools.pairwise(lives)]
        assert pauses == pytest.approx([0.5, 1, 2, 4, 8, 16, 30, 30], abs=0.01)
        assert supervisor.restarts["worker"] == 8
        assert len({life.incarnation for life in lives}) == 9
    assert [life.teardowns for life in lives] == 9 * [1]  # the last was stopped during its pause


@virtual
async def test_the_pause_is_short_again_after_a_long_life():
    async with open_bench() as bench:
        supervisor, lives = await supervise(bench)
        for wait_s in 5, 95, 5:
            supervisor.kill("worker")
            await asyncio.sleep(wait_s)
        assert [life.born_s for life in lives] == [0, 0.5, 6, 100.5]


@virtual
async def test_a_raising_teardown_does_not_prevent_the_restart(caplog):
    class Untidy(Worker):
        async def teardown(self):
            await asyncio.sleep(0.01)
            await jam()

    async with open_bench() as bench:
        supervisor, lives = await supervise(bench, kind=Untidy)
        supervisor.kill("worker")
        await asyncio.sleep(1)
        assert [life.is_alive() for life in lives] == [False, True]
        assert "did not stop cleanly" in caplog.text


@pytest.mark.parametrize("failing", ["__init__", "setup"])
@virtual
async def test_a_restart_that_fails_is_logged_and_tried_again(failing, monkeypatch, caplog):
    async with open_bench() as bench:
        supervisor, lives = await supervise(bench)
        with monkeypatch.context() as patch:
            patch.setattr(Worker, failing, lambda *arguments: 1 / 0)
            supervisor.kill("worker")
            await asyncio.sleep(2)
        await asyncio.sleep(2)
        assert (lives[-1].born_s, lives[-1].is_alive()) == (3.5, True)
        assert "ZeroDivisionError" in caplog.text


@virtual
async def test_an_agent_that_cannot_start_at_all_raises():
    async with open_bench() as bench:
        with pytest.raises(ZeroDivisionError):
            await supervise(bench, lambda agent: 1 / 0)


@virtual
async def test_removing_a_running_behaviour_is_no_crash():
    async with open_bench() as bench:
        _, lives = await supervise(bench, lambda agent: agent.add_behaviour(Idle()))
        await asyncio.sleep(0.5)
        lives[0].remove_behaviour(lives[0].behaviours[0])
        await asyncio.sleep(10)
        assert len(lives) == 1


@virtual
async def test_stopping_leaves_no_task_behind():
    async with open_bench() as bench:
        await supervise(bench, lambda agent: (agent.add_behaviour(Idle()), agent.offer("work")))
        await asyncio.sleep(5)
    assert asyncio.all_tasks() == {asyncio.current_task()}
