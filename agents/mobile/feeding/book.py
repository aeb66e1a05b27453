"""The controller's entries in the ledger: what it must resume after a restart, and what the summary counts."""

from typing import NamedTuple

from agents.management.ontology.ledger import CloseEntry, Data, FindEntries, LedgerEntry, OpenEntry
from agents.management.ontology.machines import KNOWLEDGE
from agents.mobile.feeding.messages import BOOK, RefillNow
from agents.mobile.feeding.trips import Trip
from agents.platform.agent import Agent

TRIP, URGENT, REPLAN = "trip", "urgent", "replan"  # a key begins with one of these


class Unfinished(NamedTuple):
    trips: dict[str, Trip]  # by key, oldest first
    requests: list[RefillNow]


class SupplyBook:
    def __init__(self, agent: Agent) -> None:
        self._agent = agent
        self._keys = 0

    def new_key(self, what: str) -> str:
        self._keys += 1
        return f"{what} {self._agent.incarnation} {self._keys}"

    async def unfinished(self) -> Unfinished:
        found = Unfinished({}, [])
        for entry in reversed((await self._agent.insist(KNOWLEDGE, FindEntries(book=BOOK, is_open=True))).entries):
            if entry.key.startswith(TRIP):
                found.trips[entry.key] = entry.read(Trip)
            elif entry.key.startswith(URGENT):
                found.requests.append(entry.read(RefillNow))
            else:
                await self._close(entry, replans=1)
        return found

    async def open_trip(self, key: str, trip: Trip) -> LedgerEntry:
        return await self._open(key, trip.model_dump())

    async def close_trip(self, key: str, trip: Trip, is_done: bool) -> None:
        sums = {"loads" if trip.number is None else "refills": 1.0, "travel_s": trip.drive_s}
        await self._close(await self.open_trip(key, trip), **(sums if is_done else {}))

    async def open_request(self, place: str, number: int) -> LedgerEntry:
        return await self._open(f"{URGENT} {place} {number}", {"place": place, "number": number})

    async def close_request(self, place: str, number: int) -> None:
        await self._close(await self.open_request(place, number), urgent=1)

    async def note_replan(self, cause: str) -> None:
        await self._close(await self._open(self.new_key(REPLAN), {"cause": cause}), replans=1)

    async def _open(self, key: str, data: Data) -> LedgerEntry:
        return await self._agent.insist(KNOWLEDGE, OpenEntry(book=BOOK, key=key, data=data))

    async def _close(self, entry: LedgerEntry, **sums: float) -> None:
        await self._agent.insist(KNOWLEDGE, CloseEntry(book=BOOK, number=entry.number, sums=sums))
