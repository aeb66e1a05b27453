"""Computations in a process of their own."""

import asyncio
import functools
import os
import time

import pytest

from agents.arms.apart import apart


async def test_the_answer_comes_from_another_process_whatever_that_prints():
    assert await apart(os.getppid) == os.getpid()
    assert await apart(functools.partial(os.write, 1, b"noise")) == 5


async def test_a_failure_gives_the_last_words():
    with pytest.raises(ChildProcessError, match="ValueError: invalid literal"):
        await apart(functools.partial(int, "x"))


async def test_cancelling_ends_the_process():
    work = asyncio.create_task(apart(functools.partial(time.sleep, 600)))
    await asyncio.sleep(0)
    work.cancel()
    async with asyncio.timeout(60):
        await asyncio.wait([work])
        await asyncio.get_running_loop().shutdown_default_executor()  # its thread lasts as long as the process
    assert work.cancelled()
