"""Runs async tests in virtual time."""

import asyncio
import functools
from collections.abc import Awaitable, Callable
from typing import Any, ParamSpec, TypeVar

from reactive.virtual_loop import VirtualLoop

P = ParamSpec("P")
T = TypeVar("T")

LIMIT_S = 24 * 3600.0  # heartbeats never run out, so a test that waits in vain would never end


def run_virtual(coroutine_function: Callable[[], Awaitable[T]], limit_s: float = LIMIT_S) -> T:
    """Runs on a fresh `VirtualLoop`. An error in a timer or callback, which asyncio only logs, is raised."""
    errors: list[BaseException] = []

    def note(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        if "handle" in context and "exception" in context:
            errors.append(context["exception"])
        else:
            loop.default_exception_handler(context)

    async def main() -> T:
        async with asyncio.timeout(limit_s):
            return await coroutine_function()

    with asyncio.Runner(loop_factory=VirtualLoop) as runner:
        runner.get_loop().set_exception_handler(note)
        try:
            return runner.run(main())
        finally:
            if errors:
                raise errors[0]


def virtual(test: Callable[P, Awaitable[None]]) -> Callable[P, None]:
    """Turns an async test into a plain one that runs in virtual time. Fixtures and parameters pass through."""

    @functools.wraps(test)
    def run(*args: P.args, **kwargs: P.kwargs) -> None:
        run_virtual(lambda: test(*args, **kwargs))

    return run
