"""Puts the pieces of the records back into a line's traffic."""

from collections import Counter
from collections.abc import Mapping

from agents.line.records import PieceRecord
from agents.line.traffic import Traffic
from agents.line.work import Move, Order, Phase, Piece
from agents.management.ontology.corrections import ask_about_step
from agents.management.ontology.ledger import LedgerEntry
from agents.platform.acl import Refused
from reactive.line.equipment import SET_ASIDE, WayOut
from reactive.line.routes import Routes, Type


def misfit(record: PieceRecord, traffic: Traffic) -> str | None:
    """Why the line, as its plant file now is, cannot go on with a piece."""
    routes, move = traffic.routes, record.move
    rack = routes.places.get(record.rack or "")
    if record.product is None:
        return record.reason or "The records do not know it."
    if not routes.can_make(record.product, rack) or (record.rack and rack is None):
        return f"The plant file no longer has a route for {record.product}."
    if move is None:
        return None if record.first_step <= len(routes.route(record.product, rack).firsts) else "Its route has changed."
    stop = routes.stops.get(move.stop or "")
    if move.stop and (stop is None or stop.history != move.history):
        return "Its route has changed in the steps that it has passed."
    if gone := {move.source, move.target} - {None, *traffic.devices}:
        return f"The plant file no longer has {gone.pop()}."
    return None


def joined_parts(records: Mapping[int, PieceRecord], routes: Routes) -> list[int]:
    """Open parts of pieces that have gone on from their assembly, as in a database that was restored under way."""
    joined = []
    for record in records.values():
        if (move := record.move) and move.way_out not in SET_ASIDE:
            stop = routes.stops.get(move.stop or "")
            being_assembled = stop.step if stop and stop.parts and move.target else None
            joined += [part for step, parts in record.parts.items() if step != being_assembled for part in parts]
    return [part for part in joined if part in records]


def continuing(routes: Routes, entry: LedgerEntry, step_done: bool | None) -> PieceRecord:
    """The record under which a held piece is put back. It enters where its next step begins."""
    record = entry.read(PieceRecord)
    move, first_step = record.move, record.first_step
    stop = routes.stops.get(move.stop or "") if move else None
    if record.product is None or (move and move.stop and (stop is None or stop.history != move.history)):
        raise Refused("what it still needs is not known, so it can only be inspected")
    if stop:
        first_step, is_in_machine = stop.step, stop.place.type in (Type.MACHINE, Type.BATCH)
        if is_in_machine and step_done is None:
            raise Refused(ask_about_step(f"its step at {stop.place.name}"))
        if is_in_machine and step_done:
            if not stop.onward:
                raise Refused("it lacks no work, so inspect it instead")
            first_step = stop.onward[0].step
        if stop.parts and not step_done:
            raise Refused("not all of its parts may be in it, so it can only be inspected")
        if first_step > len(routes.route(record.product).firsts):
            raise Refused(f"its rework at {stop.place.station} must be finished by hand first")
    kept = record.model_dump(include={"product", "name", "order_id", "arrived_at", "due_in_s", "parts", "reworks"})
    return PieceRecord(**kept, first_step=first_step, returned_to=record.order or record.returned_to)


def own_order(serial: int, record: PieceRecord, earlier_s: float) -> Order:
    """Stands for a piece that is on record before it enters."""
    arrived_s = (record.arrived_at or 0.0) - earlier_s
    due_s = None if record.due_in_s is None else arrived_s + record.due_in_s
    order = Order(serial, record.product or "", 1, arrived_s, due_s, record.order_id or record.name)
    order.serial, order.first_step, order.assembled = serial, record.first_step, frozenset(record.parts)
    return order


def resume(
    traffic: Traffic, records: Mapping[int, PieceRecord], orders: Mapping[int, Order], earlier_s: float, now_s: float
) -> list[Move]:
    """Of records without a `misfit`. Returns the moves that may not be over."""
    pieces: dict[int, Piece] = {}
    for serial, record in sorted(records.items()):
        order = orders.get(record.order or 0) or own_order(serial, record, earlier_s)
        if record.move is None and record.parent is None:
            traffic.add_order(own_order(serial, record, earlier_s))
        else:
            pieces[serial] = piece = _piece(serial, record, order, traffic, earlier_s)
            if parent := pieces.get(record.parent or 0):
                piece.parent, piece.order = parent, parent.order
                parent.parts.append(piece)
    by_move = sorted(pieces.values(), key=lambda each: move.number if (move := records[each.serial].move) else 0)
    moves = traffic.restore(by_move, now_s)
    for serial, piece in pieces.items():
        if piece.rack and not piece.parent:
            traffic.set_aside(piece, WayOut.CANCELLED, f"It was meant for piece {records[serial].parent}.", now_s)
    return moves


def order_lacking_parts(traffic: Traffic, records: Mapping[int, PieceRecord]) -> None:
    """Those that the last dispatcher did not come to store."""
    for serial, piece in [each for each in traffic.pieces.items() if each[0] in records and not each[1].verdict]:
        parts = traffic.routes.route(piece.product, piece.rack).parts
        wanted = Counter(part for part in parts if part[0] not in records[serial].parts)
        wanted.subtract((part.joins_at, part.product, part.rack) for part in piece.parts if part.rack)
        traffic.order_parts(piece, wanted.elements())


def _piece(serial: int, record: PieceRecord, order: Order, traffic: Traffic, earlier_s: float) -> Piece:
    arrived_s, entered_s = (record.arrived_at or 0.0) - earlier_s, (record.entered_at or 0.0) - earlier_s
    piece = Piece(serial, record.product or "", order, arrived_s, entered_s, reworks=record.reworks)
    piece.joins_at, piece.rack = record.joins_at, traffic.routes.places.get(record.rack or "")
    if move := record.move:
        piece.phase, piece.stop, piece.visit = Phase.MOVING, traffic.routes.stops.get(move.stop or ""), move.visit
        piece.source, piece.device = traffic.devices.get(move.source or ""), traffic.devices.get(move.target or "")
        piece.verdict, piece.reason = move.way_out, move.reason
    return piece
