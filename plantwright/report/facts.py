"""Asks the agents for what a report says."""

import abc
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from agents.grid.records import FindProducts, ProductRow, ProductTotals, Totals
from agents.grid.records import Verdict as ProductVerdict
from agents.management.ontology.diagnoses import Diagnosis
from agents.management.ontology.machines import KNOWLEDGE, AboutDevices, DeviceRecords
from agents.management.ontology.records import FindPanels, PanelRow, Spans, Timeline
from agents.platform.agent import Agent
from plantwright.shift.mill.summary import Summary
from reactive.grid.layout import Layout as GridLayout
from reactive.mill.layout import Layout, Verdict

PAGE = 500
MOST_SLICES, FEWEST_SLICES = 400, 60
SLICES_IN_ALL = 20_000  # keeps the file of a large plant small


class Ending(Protocol):
    """What the summaries of all kinds of plant have in common."""

    @property
    def seconds(self) -> float: ...

    @property
    def diagnoses(self) -> Sequence[Diagnosis]: ...


@dataclass(frozen=True, kw_only=True)
class Facts(abc.ABC):
    summary: Ending
    devices: DeviceRecords
    timeline: Spans
    supply_ran_out: bool
    has_stalled: bool

    @abc.abstractmethod
    def machines(self) -> list[str]: ...

    @abc.abstractmethod
    def exits(self) -> list[float]:
        """When each piece of good output left."""


@dataclass(frozen=True, kw_only=True)
class MillFacts(Facts):
    summary: Summary
    layout: Layout
    panels: list[PanelRow]  # oldest first

    def machines(self) -> list[str]:
        """In the order in which a panel meets them."""
        return list(self.layout.stations())

    def exits(self) -> list[float]:
        return [row.left_at for row in self.panels if row.verdict is Verdict.GOOD and row.left_at is not None]


@dataclass(frozen=True, kw_only=True)
class GridFacts(Facts):
    layout: GridLayout
    totals: Totals
    products: list[ProductRow]  # oldest first

    def machines(self) -> list[str]:
        return self.layout.machine_names()

    def exits(self) -> list[float]:
        return [row.left_at for row in self.products if row.verdict is ProductVerdict.MADE and row.left_at is not None]


async def gather(asker: Agent, layout: Layout, summary: Summary, *, supply_ran_out: bool, has_stalled: bool) -> Facts:
    panels: list[PanelRow] = []
    before = None
    while page := (await asker.insist(KNOWLEDGE, FindPanels(before=before, limit=PAGE))).panels:
        panels += page
        before = page[-1].serial
    return MillFacts(
        layout=layout,
        summary=summary,
        devices=await asker.insist(KNOWLEDGE, AboutDevices()),
        timeline=await _timeline(asker, len(layout.stations())),
        panels=panels[::-1],
        supply_ran_out=supply_ran_out,
        has_stalled=has_stalled,
    )


async def gather_grid(
    asker: Agent, layout: GridLayout, summary: Ending, *, supply_ran_out: bool, has_stalled: bool
) -> Facts:
    products: list[ProductRow] = []
    before = None
    while page := (await asker.insist(KNOWLEDGE, FindProducts(before=before, limit=PAGE))).products:
        products += page
        before = page[-1].serial
    return GridFacts(
        layout=layout,
        summary=summary,
        devices=await asker.insist(KNOWLEDGE, AboutDevices()),
        timeline=await _timeline(asker, len(layout.machine_names())),
        totals=await asker.insist(KNOWLEDGE, ProductTotals()),
        products=products[::-1],
        supply_ran_out=supply_ran_out,
        has_stalled=has_stalled,
    )


async def _timeline(asker: Agent, machines: int) -> Spans:
    slices = max(FEWEST_SLICES, min(MOST_SLICES, SLICES_IN_ALL // machines))
    return await asker.insist(KNOWLEDGE, Timeline(seconds=1e9, resolution=slices))
