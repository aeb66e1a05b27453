"""Fetches a whole list from the knowledge agent, which answers a page at a time."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from agents.management.ontology.ledger import PAGE, FindEntries, LedgerEntry
from agents.management.ontology.machines import KNOWLEDGE
from agents.platform.acl import Query, R
from agents.platform.agent import Agent

Row = TypeVar("Row")


async def oldest_first(
    asker: Agent, wanted: Query[R], rows_of: Callable[[R], Sequence[Row]], numbered_by: str = "serial"
) -> list[Row]:
    """`wanted` has `before` and `limit`, and is answered newest first."""
    rows: list[Row] = []
    before = None
    while page := rows_of(await asker.insist(KNOWLEDGE, wanted.model_copy(update={"before": before, "limit": PAGE}))):
        rows += page
        before = getattr(page[-1], numbered_by)
    return rows[::-1]


async def whole_book(asker: Agent, book: str) -> list[LedgerEntry]:
    return await oldest_first(asker, FindEntries(book=book), lambda found: found.entries, "number")
