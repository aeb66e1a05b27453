"""The agent that tells a line's stations when a piece may move or be worked on, and keeps the records of it."""

import asyncio
import math
from collections.abc import Callable

from agents.line import messages as say
from agents.line.execution import RETRY_S as RETRY_S
from agents.line.execution import Execution
from agents.line.order_book import OpenOrder, OrderBook
from agents.line.orders import TimedLineOrder
from agents.line.piece_book import PieceBook
from agents.line.records import PARTS, PIECES, PieceRecord
from agents.line.resumption import joined_parts, misfit, order_lacking_parts, own_order, resume
from agents.line.strays import Strays
from agents.line.traffic import Traffic
from agents.line.work import FIRST_PART, Create, Move, Order, Phase
from agents.management.arrivals import Source
from agents.management.correction_feed import CorrectionFeed
from agents.management.ontology.backlog import BACKLOG, AboutBacklog, Backlog
from agents.management.ontology.diagnoses import Health, StorageHealth
from agents.management.ontology.ledger import LedgerEntry
from agents.management.ontology.machines import KNOWLEDGE
from agents.management.rollback import RolledBack
from agents.platform.acl import Refused
from agents.platform.agent import Agent, Platform, handles
from reactive.line.equipment import WayOut


class Dispatcher(Agent):
    def __init__(
        self, platform: Platform, traffic: Traffic, arrivals: Source[TimedLineOrder], has_orders: Callable[[bool], None]
    ) -> None:
        """`has_orders` hears whether any order is open, or anything that it leaves behind has yet to go."""
        super().__init__(say.DISPATCHER, platform)
        self._traffic, self._arrivals, self._has_orders = traffic, arrivals, has_orders
        self._orders = OrderBook(self, self._take_order, self._cancel_order)
        self._pieces = PieceBook(self)
        self._execution = Execution(self, traffic, self._orders, self._pieces, self._decide_soon)
        self._census = self._execution.census
        self._strays = Strays(self, traffic, self._census, self._pieces)
        self._corrections = [CorrectionFeed(self, book, self._heed_corrections) for book in (PIECES, PARTS)]
        self._waiting: dict[int, Order] = {}  # pieces that are on record and have not entered
        self._withdrawn: set[int] = set()
        self._returned = 0
        self._placing = asyncio.Lock()
        self._resumed = asyncio.Event()
        self._has_first_orders = self._has_storage_trouble = self._is_due = False
        self._wake: tuple[float, asyncio.TimerHandle] | None = None
        self._unmakeable: dict[int, str] = {}  # orders for products that the plant file no longer has
        self._backlog = False, ""
        self._has_loaded = False
        self._cancelled_orders: dict[int, tuple[Order, str]] = {}  # until their pieces have left

    async def setup(self) -> None:
        self.submit(self._begin())

    def crash(self, cause: BaseException) -> None:
        """The ledger refuses only what is about an entry that it no longer has."""
        super().crash(RolledBack() if isinstance(cause, Refused) else cause)

    @handles
    async def place_piece(self, request: say.PlacePiece) -> LedgerEntry:
        if not self._traffic.routes.can_make(request.product):
            raise Refused(f"the line has no route for {request.product!r}")
        await self._resumed.wait()
        async with self._placing:
            if entry := await self._pieces.by_key(key := f"placed {request.key}"):
                return entry
            record = PieceRecord(product=request.product, name=request.name, due_in_s=request.due_in_s)
            entry = await self._pieces.add(self._traffic.new_serial(), record, key)
            self._take_waiting(entry)
            return entry

    @handles
    def backlog(self, _: AboutBacklog) -> Backlog:
        has_work, obstacle = self._backlog
        return Backlog(
            waiting=max(1, self._traffic.in_plant) if has_work else int(self._orders.lag.is_behind), obstacle=obstacle
        )

    # Starting

    async def _begin(self) -> None:
        traffic = self._traffic
        self._has_orders(True)
        for feed in self._corrections:
            await feed.start()
        self._returned = self._corrections[0].returned
        await self._orders.load()
        traffic.next_serial, traffic.next_part = await self._pieces.load()
        moves = await self._resume()
        await self._census.start()
        if is_behind := self._strays.deal_with_news():
            # What the records have as yet to enter may have come and gone, so its number is not used.
            for part in [each for each in traffic.pieces.values() if each.phase is Phase.OUTSIDE and not each.verdict]:
                traffic.set_aside(part, WayOut.CANCELLED, "The records had fallen behind the line.", self.clock.now())
        order_lacking_parts(traffic, {serial: each.record for serial, each in self._pieces.open.items()})
        self._resumed.set()
        # An earlier move into a device is over. To fetch its piece again would replace one that was taken out.
        last_into = {move.target: move for move in moves}
        for move in moves:
            self.submit(self._execution.resume(move, may_fetch=not is_behind and last_into[move.target] is move))
        self._heed_corrections()
        self.offer(say.DISPATCHER, BACKLOG)
        self.follow(KNOWLEDGE, StorageHealth(), self._note_storage)
        await self._orders.take_arrivals(self._arrivals, self._first_orders_in)
        if self._arrivals.listed:
            traffic.expects_orders = False
        self._decide_soon()

    async def _resume(self) -> list[Move]:
        traffic, stored = self._traffic, self._pieces.open
        for serial, each in list(stored.items()):
            if reason := misfit(each.record, traffic):
                await self._execution.close(serial, WayOut.HELD, reason)
        for serial in joined_parts({serial: each.record for serial, each in stored.items()}, traffic.routes):
            await self._execution.close(serial, WayOut.JOINED, None)
        for work in self._orders.open.values():
            under_way = (serial for serial, each in stored.items() if each.record.order == work.order.number)
            work.order.left = work.record.order.quantity - work.record.done
            work.order.left -= sum(serial < FIRST_PART and serial not in work.record.counted for serial in under_way)
        records = {serial: each.record for serial, each in stored.items()}
        lacking = {serial: await self._missing_part(record) for serial, record in records.items()}
        orders = {number: work.order for number, work in self._orders.open.items()}
        moves = resume(traffic, records, orders, self._pieces.earlier_s, self.clock.now())
        self._waiting = {order.serial: order for order in traffic.orders if order.serial}
        for serial, part in lacking.items():
            if part and serial in traffic.pieces:
                traffic.set_aside(traffic.pieces[serial], WayOut.HELD, f"Its part {part} is missing.", self.clock.now())
        for work in self._orders.open.values():
            self._queue(work.order)
        self._has_loaded = True
        return moves

    async def _missing_part(self, record: PieceRecord) -> int | None:
        """Of the assembly that a piece is at. The others were checked as it went on."""
        for serial in record.parts.get(record.move.step, ()) if record.move else ():
            if serial not in self._pieces.open:
                entry = await self._pieces.entry(serial)
                if entry is None or entry.read(PieceRecord).verdict != WayOut.JOINED.value:
                    return serial
        return None

    def _first_orders_in(self) -> None:
        self._has_first_orders = True
        self._decide_soon()

    # Orders, and what people put right

    def _take_order(self, work: OpenOrder) -> None:
        self._has_orders(True)
        if self._has_loaded:
            self._queue(work.order)

    def _queue(self, order: Order) -> None:
        if not self._traffic.routes.can_make(order.product):
            self._unmakeable[order.number] = order.product
        elif order.left > 0:
            self._traffic.add_order(order)
        if order.number in self._orders.corrections.withdrawn:
            self._cancel_order(order, self._orders.corrections.withdrawn[order.number].reason)
        self._decide_soon()

    def _take_waiting(self, entry: LedgerEntry) -> None:
        self._pieces.take(entry)
        record = self._pieces.open[entry.number].record
        if reason := misfit(record, self._traffic):
            self.submit(self._execution.close(entry.number, WayOut.HELD, reason))
        else:
            self._waiting[entry.number] = order = own_order(entry.number, record, self._pieces.earlier_s)
            self._traffic.add_order(order)
            self._heed_corrections()

    def _cancel_order(self, order: Order, reason: str) -> None:
        if self._has_loaded and not order.is_cancelled:
            self._traffic.cancel_order(order, reason, self.clock.now())
            self._unmakeable.pop(order.number, None)
            self._cancelled_orders[order.number] = order, reason
            self._decide_soon()

    def _heed_corrections(self) -> None:
        if not self._resumed.is_set():
            return
        withdrawn = self._corrections[0].withdrawn | self._corrections[1].withdrawn
        self._withdrawn &= withdrawn.keys()
        for serial, withdrawal in withdrawn.items():
            verdict, piece = WayOut(withdrawal.verdict), self._traffic.pieces.get(serial)
            if piece and (piece.verdict is not verdict or serial not in self._withdrawn):
                self._traffic.set_aside(piece, verdict, withdrawal.reason, self.clock.now())
            elif not piece and (order := self._waiting.pop(serial, None)) and order.left:
                self._traffic.orders.drop(order)
                self.submit(self._execution.close(serial, verdict, withdrawal.reason))
            elif not piece and serial not in self._pieces.open and serial not in self._withdrawn:
                self.submit(self._pieces.confirm_closed(serial))
            else:
                continue
            self._withdrawn.add(serial)
        if self._returned != (returned := self._corrections[0].returned):
            self._returned = returned
            self.submit(self._take_returned())
        self._decide_soon()

    async def _take_returned(self) -> None:
        for entry in await self._pieces.newcomers(self._traffic.next_serial):
            if entry.number >= self._traffic.next_serial:
                self._traffic.next_serial = entry.number + 1
                self._take_waiting(entry)

    def _note_storage(self, _: str, health: Health | None) -> None:
        if health and self._has_storage_trouble != bool(health.trouble):
            self._has_storage_trouble = bool(health.trouble)
            self._decide_soon()

    # Deciding

    def _decide_soon(self) -> None:
        """Once the instant has settled, so that the order in which messages came makes no difference."""
        if self._resumed.is_set() and not self._is_due:
            self._is_due = True
            self.loop.call_later(0, self._decide_or_crash)

    def _decide_or_crash(self) -> None:
        self._is_due = False
        try:
            if not self.crashed.done():
                self._decide()
        except Exception as error:
            self.crash(error)

    def _decide(self) -> None:
        traffic = self._traffic
        is_closed = self._corrections[0].is_draining or self._has_storage_trouble
        traffic.is_admitting = self._has_first_orders and self._census.knows_the_numbers and not is_closed
        self._strays.deal_with_news()
        for decision in traffic.decide(self.clock.now()):
            if isinstance(decision, Create):
                if self._waiting.pop(decision.piece.serial, None) is None:
                    self._pieces.create(decision.piece)
            else:
                self._execution.begin(decision)
        for number, (order, reason) in list(self._cancelled_orders.items()):
            if all(piece.order is not order for piece in traffic.pieces.values()):
                del self._cancelled_orders[number]
                self.submit(self._close_order(number, reason))
        self._set_alarm_clock()
        self._report_backlog()

    async def _close_order(self, number: int, reason: str) -> None:
        await self._orders.close(number, WayOut.CANCELLED, reason)
        self._decide_soon()

    def _set_alarm_clock(self) -> None:
        wake_s = self._traffic.wake_s
        if self._wake and (self._wake[0] != wake_s or wake_s <= self.clock.now() + 1e-3):
            self._wake[1].cancel()
            self._wake = None
        if wake_s < math.inf and not self._wake:
            self._wake = wake_s, self.clock.call_at(wake_s, self._decide_soon)

    def _report_backlog(self) -> None:
        traffic = self._traffic
        has_work = bool(traffic.pieces or (traffic.orders and traffic.is_admitting))
        product = min(self._unmakeable.values(), default=None)
        obstacle = f"An order waits for {product}, for which the plant file has no route." if product else ""
        backlog = has_work and not traffic.is_waiting_for_orders(), obstacle
        if backlog != self._backlog:
            self._backlog = backlog
            self.changed(AboutBacklog)
        self._has_orders(bool(self._orders.open or traffic.pieces or self._census.strays))
