"""The agent that takes orders."""

import functools
import heapq
from collections.abc import Iterable

from agents.grid import messages as say
from agents.grid.crew import Crew
from agents.grid.orders import Order, TimedOrder
from agents.grid.product import Brief, ProductAgent
from agents.grid.records import BOOK, EQUIPLET, ORDERS, PlaceOrder, ProductBySerial, ProductRow, ProductTotals, Verdict
from agents.grid.settings import Production
from agents.grid.work import Piece
from agents.management.arrivals import Source, take_arrivals
from agents.management.correction_feed import CorrectionFeed
from agents.management.intake_lag import IntakeLag
from agents.management.notices import notify
from agents.management.ontology.backlog import BACKLOG, AboutBacklog, Backlog
from agents.management.ontology.machines import KNOWLEDGE
from agents.management.rollback import RolledBack, restart_on_rollback
from agents.platform.acl import Done, Refused
from agents.platform.agent import Agent, Platform, handles
from reactive.grid.layout import Layout
from reactive.signal import Signal

NEAR = 40  # serial numbers on either side of the newest, among which a start looks for unknown carriers
MOST_NAMED = 5


class OrderIntakeAgent(Agent):
    """Gives each order a product agent and supervises it. Orders that have to wait go by deadline."""

    def __init__(
        self,
        platform: Platform,
        layout: Layout,
        production: Production,
        arrivals: Source[TimedOrder],
    ) -> None:
        super().__init__(ORDERS, platform)
        self.crew = Crew(self)
        self._platform, self._layout, self._production = platform, layout, production
        self._arrivals = arrivals
        self._free_names = production.agent_names()
        self._queue: list[tuple[float, int, Order]] = []
        self._open: dict[int, ProductRow] = {}
        self._obstacles: dict[int, dict[int, str]] = {}  # by product and piece
        self._earlier_s: float | None = None
        self._lag = IntakeLag(self)
        self._news = Signal()
        self._corrections = CorrectionFeed(self, BOOK, self._look_for_returned)
        self._returned: int | None = None  # as last heard

    @property
    def restarts(self) -> int:
        return self.crew.restarts

    def kill(self, name: str, down_s: float = 0.0) -> None:
        """Crashes a product agent, if one has this name now."""
        for supervisor, agent in list(self.crew.agents()):
            if agent.name == name:
                supervisor.kill(name, down_s)

    async def setup(self) -> None:
        self.offer(ORDERS, BACKLOG)
        restart_on_rollback(self, ProductTotals())
        self.submit(self._take_arrivals())
        self.repeat(self._start_next)

    @handles
    async def place_order(self, request: PlaceOrder) -> ProductRow:
        await self._news.until(lambda: self._earlier_s is not None)
        return await self._place(request.order, f"placed {request.key}")

    @handles
    def backlog(self, _: AboutBacklog) -> Backlog:
        named = [f"Order {self._open[serial].id} waits: {self._obstacle(serial)}." for serial in self._obstacles]
        more = [f"So do {len(named) - MOST_NAMED} more."] if len(named) > MOST_NAMED else []
        return Backlog(
            waiting=len(self._open) or int(self._lag.is_behind), obstacle=" ".join(named[:MOST_NAMED] + more)
        )

    @handles
    async def note_obstacle(self, report: say.Obstacle) -> Done:
        if product := max((serial for serial in self._open if serial <= report.serial), default=None):
            causes = self._obstacles.pop(product, {}) | {report.serial: report.cause}
            if left := {piece: cause for piece, cause in causes.items() if cause}:
                self._obstacles[product] = left
            self.changed(AboutBacklog)
            await self.insist(KNOWLEDGE, say.Obstacle(serial=product, cause=self._obstacle(product)))
        return Done()

    def _obstacle(self, product: int) -> str | None:
        return next(iter(self._obstacles.get(product, {}).values()), None)

    def _send_out_unknown(self, serials: Iterable[int]) -> None:
        request = say.SendOutUnknown(serials=tuple(serials))
        for name in self._layout.equiplets:
            self.submit(self.insist(EQUIPLET, request, name))

    def _look_for_returned(self) -> None:
        if self._returned not in (None, self._corrections.returned):
            self._returned = self._corrections.returned
            self.submit(self._resume())

    async def _resume(self) -> say.OpenProducts:
        stored = await self.insist(KNOWLEDGE, say.ResumeOrders())
        self._earlier_s = stored.now - self.clock.now()
        for product in stored.products:
            self._enqueue(product.row, product.order)
        self._news.fire()
        return stored

    async def _take_arrivals(self) -> None:
        await self._corrections.start()
        self._returned = self._corrections.returned
        stored = await self._resume()
        self._send_out_unknown(range(max(0, stored.last_serial - NEAR) + 1, stored.last_serial + NEAR + 1))
        await take_arrivals(self, self._arrivals, self._place, ProductTotals(), self._lag)

    async def _place(self, order: Order, key: str) -> ProductRow:
        order = Order(**{name: getattr(order, name) for name in Order.model_fields})  # without a time of arrival
        row = await self.insist(KNOWLEDGE, say.StoreOrder(order=order, key=key))
        self._enqueue(row, order)
        return row

    def _enqueue(self, row: ProductRow, order: Order) -> None:
        if self._open.get(row.serial, row).ordered_at != row.ordered_at:
            self.crash(RolledBack())
        elif row.verdict is None and row.serial not in self._open:
            self._open[row.serial] = row
            if len(self._open) == 1:
                self.changed(AboutBacklog)
            heapq.heappush(self._queue, (row.due_at or say.NO_DEADLINE + row.ordered_at, row.serial, order))
            self._news.fire()

    async def _start_next(self) -> None:
        def needed() -> int:
            return len(Piece(1, self._queue[0][2].product).serials())

        await self._news.until(lambda: self._queue and not len(self._free_names) < needed() <= self._production.agents)
        count, (due, serial, order) = needed(), heapq.heappop(self._queue)
        if count > self._production.agents:
            reason = f"it needs {count} agents at once, and production.agents is {self._production.agents}"
            await self.insist(KNOWLEDGE, say.CloseProduct(serial=serial, verdict=Verdict.DECLINED, reason=reason))
            self._forget(serial)
            return
        names, self._free_names = tuple(self._free_names[:count]), self._free_names[count:]
        piece, earlier_s = Piece(serial, order.product), self._earlier_s or 0.0
        self.submit(
            self._see_to(
                Brief(piece, names, due, order.accept_later, earlier_s, self._layout, self._production.routing)
            )
        )

    async def _see_to(self, brief: Brief) -> None:
        serial, factory = brief.piece.serial, functools.partial(ProductAgent, self._platform, brief)
        trouble = (await self.crew.employ(brief.names[0], serial, factory)).trouble
        if trouble:
            self._send_out_unknown(brief.piece.serials())
        if trouble and trouble.startswith(say.NOT_FOUND) and await self._is_booked_with(serial, trouble):
            seen = f"Product {serial} ({self._open[serial].id}) was {trouble}."
            done = "It is booked out as held. If it was taken out by hand, order it again."
            notify(self, f"product {serial} not found", self.name, seen, done)
        self._forget(serial)
        self._free_names += brief.names
        self._news.fire()

    async def _is_booked_with(self, serial: int, trouble: str) -> bool:
        """Otherwise a person has booked it out, and needs no notice."""
        try:
            return (await self.insist(KNOWLEDGE, ProductBySerial(serial=serial))).row.reason == trouble
        except Refused:
            return True

    def _forget(self, serial: int) -> None:
        del self._open[serial]
        if self._obstacles.pop(serial, None) or not self._open:
            self.changed(AboutBacklog)
