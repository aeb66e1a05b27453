"""One round of offers for a product's steps, and the best path through them."""

import random
from collections.abc import Callable

from agents.grid import messages as say
from agents.grid.records import EQUIPLET, VEHICLE, Slot
from agents.grid.settings import Routing
from agents.grid.timetable import Timetable, first_fit
from agents.grid.work import Work
from agents.platform.agent import Agent
from agents.platform.contract_net import Tender
from optimizers import grid
from reactive.grid.layout import Layout

TOO_BUSY_S = 10.0  # a path that waits longer for its equiplets is compared with the alternatives
ALTERNATIVES = 3

Path = list[tuple[str, str]]  # each step's name and equiplet


class CannotBeMade(Exception):
    pass


class Offers:
    """Times are on the product's clock. Each equiplet's own differs from it by the offset seen in its proposal."""

    tender: Tender[say.StepProposal]

    def __init__(self, layout: Layout, work: Work, due: float, now: Callable[[], float]) -> None:
        self._layout, self._work, self._due, self._clock = layout, work, due, now
        self._steps = work.steps()
        self._call = say.WhoCanDo(steps=tuple(step for _, _, step in self._steps.values()))
        self._seconds: dict[str, dict[str, float]] = {}  # by equiplet and step
        self._now = self._ride_wait_s = 0.0

    async def gather(self, agent: Agent) -> None:
        vehicles, origin = await agent.providers(VEHICLE), next(iter([*self._work.places, *self._layout.equiplets]))
        rides = await agent.tender(vehicles.values(), say.WhoCarries(origin=origin))
        rides.reject(say.NoRide())
        self._ride_wait_s = min((ride.picks_up_in_s for ride in rides.proposals.values()), default=0.0)
        wanted = {say.step_service(step.step) for step in self._call.steps}
        listed = (await agent.providers(EQUIPLET)).values()
        able = [each for each in listed if each.name in self._layout.equiplets and wanted.intersection(each.services)]
        self.tender, self._now = await agent.tender(able, self._call), self._clock()
        for name, proposal in self.tender.proposals.items():
            if proposal.is_available:
                self._seconds[name] = {step: s for step, s in zip(self._steps, proposal.seconds, strict=False) if s}

    def unoffered(self) -> list[str]:
        return [step for step in self._steps if not any(step in offered for offered in self._seconds.values())]

    async def raise_if_hopeless(self, agent: Agent) -> None:
        everyone = await agent.tender((await agent.providers(EQUIPLET)).values(), self._call)
        everyone.reject(say.Release(serials=tuple(self._work.piece.serials())))
        if not everyone.proposals.keys() >= self._layout.equiplets.keys():
            return
        for number, step in enumerate(self._call.steps):
            if not any(proposal.seconds[number] for proposal in everyone.proposals.values()):
                objections = (
                    each.objections[number] for each in everyone.proposals.values() if number in each.objections
                )
                objection = next(objections, None)
                raise CannotBeMade(
                    f"no equiplet can do {step.step!r}: {objection}" if objection else f"nobody offers {step.step!r}"
                )

    def choose(self, routing: Routing, rng: random.Random) -> tuple[Timetable, bool]:
        """The timetable, and whether it displaces products with later deadlines, which it does only to keep its own."""
        paths = self._paths(routing, rng, 0)
        best = self._fit(paths[0], displaces=False)
        if routing != "any" and (best.waits_s > TOO_BUSY_S or best.end > self._due):
            paths = self._paths(routing, rng, ALTERNATIVES)
            best = min((self._fit(path, displaces=False) for path in paths), key=self._cost)
        if best.end > self._due:
            urgent = min((self._fit(path, displaces=True) for path in paths), key=self._cost)
            if urgent.end <= self._due:
                return urgent, True
        return best, False

    def slots(self, timetable: Timetable) -> dict[str, tuple[Slot, ...]]:
        slots: dict[str, tuple[Slot, ...]] = {}
        for serial, _, equiplet, start, end in timetable.visits:
            offset = self._offset(equiplet)
            slot = Slot(serial=serial, start=start + offset, end=end + offset, due=self._due + offset)
            slots[equiplet] = (*slots.get(equiplet, ()), slot)
        return slots

    def _cost(self, timetable: Timetable) -> tuple[bool, float]:
        """A hop also keeps a vehicle from the other products, so it counts twice."""
        hop_s = self._ride_wait_s + 2 * (self._layout.load_s + self._layout.cell_s)
        return timetable.end > self._due, timetable.end + hop_s * timetable.hops

    def _paths(self, routing: Routing, rng: random.Random, alternatives: int) -> list[Path]:
        offers = self._seconds
        if routing == "any":
            return [[(step, rng.choice([name for name in offers if step in offers[name]])) for step in self._steps]]
        names = list(dict.fromkeys([*offers, *self._work.places]))
        problem = {
            "equiplets": {name: tuple(offers.get(name, ())) for name in names},
            "product": self._work.as_stages(),
            "travel": {start: {end: self._layout.hop_s(start, end) for end in names} for start in names},
            "method": "exact" if routing == "fewest-hops" else "matrix",
            "alternatives": alternatives,
        }
        result = grid.solve(grid.Problem.model_validate(problem))
        paths = result.path, *(alternative.path for alternative in result.alternatives)
        return [[(visit.step, visit.equiplet) for visit in path] for path in paths]

    def _fit(self, path: Path, displaces: bool) -> Timetable:
        steps = [(*self._steps[step][:2], equiplet, self._seconds[equiplet][step]) for step, equiplet in path]
        busy = {equiplet: self._busy(equiplet, displaces) for equiplet in {equiplet for _, equiplet in path}}
        return first_fit(self._work, steps, busy, self._hop_s, self._now)

    def _busy(self, equiplet: str, displaces: bool) -> list[tuple[float, float]]:
        proposal, offset, ours = self.tender.proposals[equiplet], self._offset(equiplet), self._work.piece.serials()
        firm = [slot for slot in proposal.booked if not (displaces and slot.due > self._due + offset)]
        return [(s.start - offset, s.end - offset) for s in (*firm, *proposal.reserved) if s.serial not in ours]

    def _hop_s(self, start: str, end: str) -> float:
        return 0.0 if start == end else self._ride_wait_s + self._layout.hop_s(start, end)

    def _offset(self, equiplet: str) -> float:
        return self.tender.proposals[equiplet].now - self._now
