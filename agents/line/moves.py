"""Decides which of the waiting pieces moves where, and keeps the books of each device's room."""

import operator
from collections.abc import Callable, Sequence
from typing import TypeVar

from agents.line.loops import LoopGuard, loops_of
from agents.line.work import Decision, Device, Move, Phase, Piece, free_device
from optimizers.line.rules import Choice, FirstCome, Job
from reactive.line.equipment import WayOut
from reactive.line.routes import Place, Routes, Stop, Type

T = TypeVar("T")
_RANK, _INDEX, _SERIAL, _JOB = (operator.attrgetter(name) for name in ("rank", "index", "serial", "job"))
_BUFFER, _MOVING = Type.BUFFER, Phase.MOVING  # reading an enum's member is slow


class Moves:
    def __init__(
        self, routes: Routes, rule: FirstCome, decided: list[Decision], emptied: Callable[[Device], None]
    ) -> None:
        """Each move that it decides on is added to `decided`."""
        self.at = {place: [Device(name, place) for name in place.devices] for place in routes.places.values()}
        self.under_way = 0
        self._rule, self._decided, self._emptied = rule, decided, emptied
        self._loops = [LoopGuard(places, routes, self.at) for places in loops_of(routes)]
        self._guard = {place: guard for guard in self._loops for place in guard.places}
        self._waiting: dict[Place, dict[Piece, Stop]] = {place: {} for place in self.at}
        self._changed: set[Place] = set()  # where a waiting piece may now get in
        self._leaving: set[Piece] = set()

    # What it is told

    def wait(self, piece: Piece, wants: tuple[Stop, ...]) -> None:
        piece.wants = wants
        for each in wants:
            self._waiting[each.place][piece] = each
            self._changed.add(each.place)

    def wait_to_leave(self, piece: Piece) -> None:
        self._leaving.add(piece)

    def stop_waiting(self, piece: Piece) -> None:
        for stop in piece.wants:
            self._waiting[stop.place].pop(piece, None)
        piece.wants = ()
        if piece.verdict:
            self._leaving.discard(piece)

    def note_availability(self, device: Device) -> None:
        self._changed.add(device.place)
        if guard := self._guard.get(device.place):
            guard.note_availability()

    def complete(self, move: Move) -> None:
        piece, source, target = move
        piece.source = None
        if source:
            source.going -= 1
            self._vacate(source, piece)
        if target:
            target.coming -= 1
            if self._waiting[target.place]:
                self._changed.add(target.place)

    def redirect(self, move: Move) -> Move:
        piece, source, old = move
        if old is None or (new := free_device(self.at[old.place], piece.product)) in (None, old):
            return move
        assert new
        old.coming -= 1
        self._vacate(old, piece)
        _book(piece, new)
        return Move(piece, source, new)

    def forget(self, piece: Piece) -> None:
        """It is gone from wherever it was."""
        self.stop_waiting(piece)
        self._leave_loop(piece)
        if piece.phase is _MOVING and piece.device:
            piece.device.coming -= 1
        if piece.source:
            piece.source.going -= 1
        for device in piece.source, piece.device:
            if device:
                self._vacate(device, piece)

    def restore(self, pieces: Sequence[Piece]) -> list[Move]:
        moves = [Move(piece, piece.source, piece.device) for piece in pieces if piece.phase is _MOVING]
        for piece, source, _ in moves:
            if source:
                source.pieces.append(piece)
                source.going += 1
        for piece, _, target in moves:
            if target and piece.stop:
                _book(piece, target)
                target.is_sealed = target.place.type is Type.BATCH  # its work may be done already
                if guard := self._guard.get(target.place):
                    guard.put(piece, piece.stop)
        self.under_way += len(moves)
        return moves

    # What it is asked

    def has_waiting(self) -> bool:
        return any(self._waiting.values())

    def turns_one_away(self, place: Place) -> bool:
        """A piece could come, and none of the place's machines would take it."""
        devices = self.at[place]
        return not any(each.coming for each in devices) and any(
            piece.device and piece.can_be_given() and not free_device(devices, piece.product)
            for piece in self._waiting[place]
        )

    def room_for(self, piece: Piece | None, product: str, stop: Stop) -> Device | None:
        """`piece` is None for one that is about to be made."""
        device = free_device(self.at[stop.place], product)
        if device and (guard := self._guard.get(stop.place)) and not guard.permits(piece, stop):
            guard.refused.add(stop.place)
            return None
        return device

    # What it decides

    def decide(self, now_s: float, admit: Callable[[], None]) -> None:
        """`admit` may `begin` moves of new pieces, after those in the line have had their turn."""
        if self._leaving:
            self._let_leave(now_s)
        while True:
            while self._changed:
                places, self._changed = self._changed, set()
                for place in sorted(places, key=_INDEX, reverse=True) if len(places) > 1 else places:
                    while self._waiting[place] and self._let_in(place, now_s):
                        pass
            admit()
            if not (self._changed or (self._loops and self._end_unused_turns())):
                return

    def begin(self, piece: Piece, stop: Stop | None, target: Device | None, now_s: float) -> None:
        piece.source = source = piece.device
        if source:
            source.going += 1
        elif target:
            piece.entered_s = now_s
        if self._guard:
            self._change_loop(piece, stop)
        piece.phase, piece.device = _MOVING, None
        if stop and target:
            piece.stop = stop
            piece.visit += 1
            _book(piece, target)
        self.under_way += 1
        self._decided.append(Move(piece, source, target))

    def _let_leave(self, now_s: float) -> None:
        for piece in sorted(self._leaving, key=_SERIAL):
            if piece.can_be_given() and (piece.verdict is not WayOut.JOINED or _can_take_parts(piece.parent)):
                self._leaving.remove(piece)
                self.begin(piece, None, None, now_s)

    def _let_in(self, place: Place, now_s: float) -> bool:
        waiting, devices = self._waiting[place], self.at[place]
        if len(waiting) == 1:  # by far the commonest case, and the rule has no say in it
            [(piece, stop)] = waiting.items()
            may_go = piece.can_be_given() and (len(piece.wants) == 1 or free_device(devices, piece.product))
            return self._go(piece, stop, now_s) if may_go else False
        pieces = [piece for piece in waiting if piece.can_be_given() and free_device(devices, piece.product)]
        pieces.sort(key=_RANK)
        while pieces:
            set_ups = (each.set_up_for for each in devices if each.has_room())
            piece = pick(self._rule, pieces, _JOB, Choice(now_s, place.station, frozenset(filter(None, set_ups))))
            if self._go(piece, waiting[piece], now_s):
                return True
        return False

    def _go(self, piece: Piece, stop: Stop, now_s: float) -> bool:
        """Of several stations that would do, it takes the first with room."""
        for each in piece.wants:
            if device := self.room_for(piece, piece.product, each):
                self.stop_waiting(piece)
                self.begin(piece, each, device, now_s)
                return True
            if each is stop:
                break
        return False

    def _vacate(self, device: Device, piece: Piece) -> None:
        place = device.place
        device.pieces.remove(piece)
        if self._waiting[place]:
            self._changed.add(place)
        if not device.pieces:
            self._emptied(device)
        for other in device.pieces[:1] if place.type is _BUFFER else device.pieces:
            for stop in other.wants:
                self._changed.add(stop.place)

    # Loops

    def _end_unused_turns(self) -> bool:
        """An empty loop is safe for anyone, so whoever had the turn and did not take it no longer waits."""
        unused = [guard for guard in self._loops if guard.turn and guard.is_empty()]
        for guard in unused:
            guard.turn = None
            self._changed |= guard.refused
        return bool(unused)

    def _change_loop(self, piece: Piece, stop: Stop | None) -> None:
        guard = self._guard.get(stop.place) if stop else None
        if guard is None or piece not in guard.inside:
            self._leave_loop(piece)
        if guard and stop:
            guard.put(piece, stop)
            self._try_again(guard)

    def _leave_loop(self, piece: Piece) -> None:
        if piece.stop and (guard := self._guard.get(piece.stop.place)) and guard.inside.pop(piece, None) is not None:
            self._try_again(guard)

    def _try_again(self, guard: LoopGuard) -> None:
        self._changed |= guard.refused
        guard.refused.clear()


def pick(rule: FirstCome, waiting: list[T], job_of: Callable[[T], Job], choice: Choice) -> T:
    """Takes the rule's choice out of a sorted list."""
    if len(waiting) == 1:
        return waiting.pop()
    jobs = [job_of(each) for each in waiting]
    return waiting.pop(jobs.index(rule.choose(jobs, choice)))


def _can_take_parts(piece: Piece | None) -> bool:
    """Not in a machine that is down, or in which it has yet to be seen."""
    return bool(piece and piece.device and piece.device.is_available)


def _book(piece: Piece, target: Device) -> None:
    piece.device = target
    target.pieces.append(piece)
    target.coming += 1
