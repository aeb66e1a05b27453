"""Fetches a whole list from the knowledge agent, which answers a page at a time."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from agents.management.ontology.machines import KNOWLEDGE
from agents.platform.acl import Query, R
from agents.platform.agent import Agent

PAGE = 500


class _Numbered(Protocol):
    @property
    def serial(self) -> int: ...


Row = TypeVar("Row", bound=_Numbered)


async def oldest_first(asker: Agent, wanted: Query[R], rows_of: Callable[[R], Sequence[Row]]) -> list[Row]:
    """`wanted` has `before` and `limit`, and is answered newest first."""
    rows: list[Row] = []
    before = None
    while page := rows_of(await asker.insist(KNOWLEDGE, wanted.model_copy(update={"before": before, "limit": PAGE}))):
        rows += page
        before = page[-1].serial
    return rows[::-1]
