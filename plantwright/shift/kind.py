"""What a kind of plant adds to the course of a shift."""

import abc
import contextlib
import functools
import pkgutil
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

import sqlalchemy as sa

from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.machines import DeviceRecords
from agents.platform.acl import Query
from agents.platform.agent import Agent, Platform
from plantwright.files import BadInput
from plantwright.kinds import all_kinds
from plantwright.plants import Plant
from plantwright.report.facts import Facts
from plantwright.shift.machinery import Machinery
from plantwright.shift.options import KIND_OPTIONS, Options
from plantwright.shift.state import StateFolder
from plantwright.shift.summary import ShiftSummary
from reactive.clock import Clock
from reactive.drivers import Driver

if TYPE_CHECKING:
    from plantwright.console.agent import PlantView

Factories = dict[str, Callable[[], Agent]]
PlantFile = TypeVar("PlantFile", bound=Plant)
Totals = TypeVar("Totals")  # the knowledge agent's counts; `out` is how many workpieces have left

STALL_S = 3600.0


class Kind(abc.ABC, Generic[PlantFile, Totals]):
    """One object serves one shift. `simulate` and `plc-sim` call only those methods that they need."""

    workpiece: ClassVar[str]
    own_options: ClassVar[tuple[str, ...]]  # those of `KIND_OPTIONS` that fit
    totals_query: ClassVar[Query[Any]]
    no_totals: Totals
    tally: Any = None  # counts that `summarise` uses beside the totals; a study takes a warm-up's off both

    def __init__(self, plant: PlantFile, options: Options) -> None:
        self.plant = plant
        self.options = options
        self.changed: Callable[[], None] = lambda: None  # has the shift ask `is_over` again

    def refuse_unfit_options(self, hosted: Collection[str], simulated: Collection[str]) -> None:
        """Those that are meant for an agent or a machine in another process."""

    def prepare_run(self, hosted: Collection[str], state: StateFolder | None) -> None:
        """Does what takes long before plant time begins to pass."""

    def prepare_plc(self, served: Collection[str]) -> None:
        """Before `plc-sim` builds these machines."""

    @abc.abstractmethod
    def simulate(
        self, stack: contextlib.ExitStack, only: Collection[str] | None = None, kept_in: StateFolder | None = None
    ) -> Machinery: ...

    @abc.abstractmethod
    def agents(self, platform: Platform, driver: Driver, database: sa.URL) -> Factories:
        """All but the console, the simulator's agent and the monitor, which every kind has."""

    @abc.abstractmethod
    def view(self, clock: Clock) -> "PlantView": ...

    def kill_child_agent(self, name: str, down_s: float) -> None:
        """Kills one of the agents that the plant file's `child_agents` names."""

    def child_agent_restarts(self) -> int:
        return 0

    @abc.abstractmethod
    def is_over(self, totals: Totals) -> bool:
        """Whether the work has run out and all of it has left the plant. It may raise `BadInput`."""

    def has_made_enough(self, totals: Totals) -> bool:
        """Whether as many have left as the options ask for."""
        return False

    def is_idle(self, totals: Totals) -> bool:
        """Whether the plant is empty and waits for work that is still to come, which is no stall."""
        return False

    def stall_s(self) -> float:
        """If nothing leaves for this long, something is stuck."""
        return STALL_S

    @staticmethod
    @abc.abstractmethod
    def headline(totals: Totals) -> str: ...

    @abc.abstractmethod
    def summarise(
        self, totals: Totals, records: DeviceRecords, diagnoses: list[Diagnosis], restarts: int
    ) -> ShiftSummary: ...

    @abc.abstractmethod
    async def facts(self, asker: Agent, summary: Any, has_stalled: bool) -> Facts:
        """What the report on a simulated shift says."""


def extra_agents(plant: Plant, platform: Platform) -> Factories:
    loaded = {name: plant.extra_agent(name) for name in plant.extra_agents}
    return {name: functools.partial(own.cls, name, platform, own.settings) for name, own in loaded.items()}


def kind_class(plant: Plant) -> type[Kind[Any, Any]]:
    found: type[Kind[Any, Any]] = pkgutil.resolve_name(all_kinds()[plant.kind].shift)
    return found


def kind_of(plant: Plant, options: Options) -> Kind[Any, Any]:
    kind = kind_class(plant)
    for name in KIND_OPTIONS:
        if name not in kind.own_options and getattr(options, name) is not None:
            own = ", ".join(map(_flag, kind.own_options))
            others = f", whose own options are {own}" if own else ""
            raise BadInput(_flag(name), f"it does not fit a {plant.kind} plant{others}")
    return kind(plant, options)


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")
