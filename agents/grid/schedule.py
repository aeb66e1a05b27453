"""An equiplet's schedule. No two of its slots overlap, be they booked or only reserved."""

from collections.abc import Collection

from agents.grid.messages import Reserve
from agents.grid.records import Slot
from agents.platform.acl import Refused

TOLERANCE_S = 1e-6


def overlap(one: Slot, other: Slot) -> bool:
    return one.start < other.end - TOLERANCE_S and other.start < one.end - TOLERANCE_S


class Schedule:
    """A reservation lapses by itself, so a product agent that dies while booking blocks nobody."""

    def __init__(self) -> None:
        self.booked: list[Slot] = []
        self._holders: dict[int, str] = {}
        self._reservations: dict[str, tuple[Reserve, float]] = {}  # with the time at which each lapses

    def reserved(self) -> list[Slot]:
        return [slot for request, _ in self._reservations.values() for slot in request.slots]

    def drop_past(self, now: float) -> None:
        self._reservations = {key: held for key, held in self._reservations.items() if held[1] > now}
        self.booked = [slot for slot in self.booked if slot.end > now]

    def reserve(self, request: Reserve, lapses_at: float) -> None:
        if any(slot.serial not in request.holders or slot.end <= slot.start for slot in request.slots):
            raise Refused("a slot needs a holder, and an end after its start")
        self._drop_reservations(request.holders)
        reserved, others = self.reserved(), [slot for slot in self.booked if slot.serial not in request.holders]
        for number, slot in enumerate(request.slots):
            firm = [other for other in others if not (request.may_displace and other.due > slot.due)]
            if any(overlap(slot, other) for other in (*firm, *reserved, *request.slots[:number])):
                raise Refused("a slot is taken")
        self._reservations[request.booking] = request, lapses_at

    def confirm(self, booking: str) -> dict[int, str]:
        """Returns the holders that were displaced."""
        if booking not in self._reservations:
            raise Refused("the reservation has lapsed")
        request, _ = self._reservations.pop(booking)
        self.release(request.holders)
        losers = {other.serial for other in self.booked if any(overlap(slot, other) for slot in request.slots)}
        displaced = {serial: self._holders[serial] for serial in sorted(losers)}
        self.release(displaced)
        self.booked = sorted([*self.booked, *request.slots], key=lambda slot: slot.start)
        holders = self._holders | request.holders
        self._holders = {slot.serial: holders[slot.serial] for slot in self.booked}
        return displaced

    def release(self, serials: Collection[int]) -> None:
        self._drop_reservations(serials)
        self.booked = [slot for slot in self.booked if slot.serial not in serials]

    def clear(self) -> dict[int, str]:
        """Returns the holders that were displaced."""
        displaced = {slot.serial: self._holders[slot.serial] for slot in self.booked}
        self.booked, self._reservations = [], {}
        return displaced

    def next_of(self, serial: int) -> Slot | None:
        return next((slot for slot in self.booked if slot.serial == serial), None)

    def may_start(self, serial: int, seconds: float, now: float) -> bool:
        """Its slot has come or gone, or the step ends before anyone else's begins."""
        own = self.next_of(serial)
        if own is None or own.start <= now + TOLERANCE_S:
            return True
        return not any(
            now - TOLERANCE_S <= slot.start < now + seconds - TOLERANCE_S
            for slot in self.booked
            if slot.serial != serial
        )

    def use_up(self, slot: Slot | None) -> None:
        self.booked = [other for other in self.booked if other is not slot]

    def _drop_reservations(self, serials: Collection[int]) -> None:
        held = self._reservations.items()
        self._reservations = {key: each for key, each in held if each[0].holders.keys().isdisjoint(serials)}
