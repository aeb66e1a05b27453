"""Takes in the orders of a list or a demand, each once however often the plant is started."""

import asyncio
import hashlib
import itertools
import json
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

from agents.management.book import Book
from agents.management.intake_lag import IntakeLag
from agents.management.notices import notify
from agents.management.ontology.corrections import AboutAdmission
from agents.management.ontology.ledger import Counted
from agents.management.ontology.machines import KNOWLEDGE
from agents.management.rollback import RolledBack
from agents.platform.acl import Content, Query
from agents.platform.agent import Agent

_SOURCES = "sources"  # an entry for each source, whose version is how many of its first arrivals are dealt with
_LISTED = "listed"  # a `_Listed` for each order that came from a list; never closed, so retention forgets none


class Timed(Protocol):
    @property
    def at_s(self) -> float: ...

    def model_dump(self, *, mode: str) -> dict[str, Any]: ...


Arrival_co = TypeVar("Arrival_co", bound=Timed, covariant=True)
Arrival = TypeVar("Arrival", bound=Timed)


class Source(Protocol[Arrival_co]):
    source: str  # tells one series of arrivals from another, across starts
    id_field: str  # of an order
    skipped: int  # drawn orders that did not come, and so do not count towards a limit

    @property
    def listed(self) -> Sequence[Arrival_co] | None:
        """None if the orders are drawn at random."""

    def __call__(self) -> Iterable[Arrival_co]:
        """From the first on."""

    def may_go_on(self, changed_id: str) -> bool:
        """Hears of a listed order that is known with other content."""

    def run_out(self, opened: int) -> None:
        """All are stored, and the totals that say so have at least this many."""


class _Mark(Content):
    skipped: int = 0


class _Listed(Content):
    digest: str | None  # of its content; None if that is not known
    began_at: float  # the moment from which its list's times count, on the ledger's clock
    is_pending: bool = False  # the order itself may not be stored


class _Identity(NamedTuple):
    key: str
    id: str | None
    digest: str


async def take_arrivals(
    agent: Agent,
    arrivals: Source[Arrival],
    place: Callable[[Arrival, str], Awaitable[object]],
    totals: Query[Any],
    lag: IntakeLag,
    first_batch_in: Callable[[], None] = lambda: None,
) -> None:
    """Calls `place` with each new order when it is due, and with a key that is the same if the order comes again.

    A listed order waits for the end of a drain. A drawn one does not come during a drain or a rest.
    """

    async def place_listed(arrival: Arrival, identity: _Identity) -> None:
        """Noted in two steps, so that a database that is replaced meanwhile cannot get the note without the order."""
        note = _Listed(digest=identity.digest, began_at=began_at)
        entry = await listed.open(identity.key, note.model_copy(update={"is_pending": True}))
        await place(arrival, identity.key)
        await listed.revise(entry.number, 1, note)

    sources, listed, clock = Book(agent, _SOURCES), Book(agent, _LISTED), agent.clock
    earlier_s, mark = await sources.earlier_s(), await sources.open(arrivals.source, _Mark())
    arrivals.skipped = mark.read(_Mark).skipped
    identities = list(_identities(arrivals.listed or (), arrivals.id_field))
    known = {entry.key: entry.read(_Listed) for entry in await listed.by_keys([each.key for each in identities])}
    for key, id_, digest in identities:
        if id_ and key in known and known[key].digest not in (None, digest) and not arrivals.may_go_on(id_):
            return
    began_at = max((each.began_at for each in known.values()), default=mark.opened_at)
    if any(each.began_at != mark.opened_at for each in known.values()):
        seen = f"{len(known)} of the {len(identities)} listed orders are known from an earlier start."
        notify(agent, arrivals.source, agent.name, seen, "They are not made again. An order with a new id is.")
    index = -1
    for index, arrival in itertools.islice(enumerate(arrivals()), mark.version, None):
        if identities and (earlier := known.get(identities[index].key)) and not earlier.is_pending:
            continue
        if arrival.at_s:
            first_batch_in()
        if (wait_s := began_at - earlier_s + arrival.at_s - clock.now()) > 0:
            lag.caught_up()
        await clock.sleep(wait_s)
        with lag.storing():
            admission = await agent.insist(KNOWLEDGE, AboutAdmission())
        while identities and admission.is_draining:
            first_batch_in()
            lag.caught_up()
            await asyncio.sleep(agent.timing.reply_s)
            admission = await agent.insist(KNOWLEDGE, AboutAdmission())
        with lag.storing():
            if identities:
                await place_listed(arrival, identities[index])
                continue
            if admission.is_draining or admission.is_resting:
                arrivals.skipped += 1
            else:
                await place(arrival, f"{arrivals.source} {index + 1}")
            await sources.revise(mark.number, index + 1, _Mark(skipped=arrivals.skipped))
    lag.caught_up()
    first_batch_in()
    await _end(agent, arrivals, totals, [each.key for each in identities[mark.version : index + 1]])


async def _end(agent: Agent, arrivals: Source[Arrival], totals: Query[Any], taken_keys: Sequence[str]) -> None:
    """The totals count only if they are of a database that has every listed order."""
    counted: Counted = await agent.insist(KNOWLEDGE, totals)
    notes = [entry.read(_Listed) for entry in await Book(agent, _LISTED).by_keys(taken_keys)]
    if sum(not note.is_pending for note in notes) < len(set(taken_keys)):
        raise RolledBack
    arrivals.run_out(counted.opened)


def digest_of(order: dict[str, Any]) -> str:
    """Stored, so it must not change. What is unset is left out, so that a new optional field alters none."""

    def given(value: Any) -> Any:
        if isinstance(value, dict):
            unset = (name for name, each in value.items() if each is None or each is False or each in ([], {}))
            return {name: given(value[name]) for name in value.keys() - unset}
        return list(map(given, value)) if isinstance(value, list) else value

    return hashlib.sha256(json.dumps(given(order | {"at_s": None}), sort_keys=True).encode()).hexdigest()[:32]


def _identities(orders: Iterable[Timed], id_field: str) -> Iterator[_Identity]:
    """An order without an id is known by its content, and by how many like it come before it."""
    alike: Counter[str] = Counter()
    for order in orders:
        content = order.model_dump(mode="json")
        id_, digest = content.get(id_field), digest_of(content)
        alike[digest] += 1
        yield _Identity(f"copy {alike[digest]} of {digest}" if id_ is None else f"id {id_}", id_, digest)
