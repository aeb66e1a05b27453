"""Asks the agents for what a report says."""

from dataclasses import dataclass

from agents.management.ontology.machines import KNOWLEDGE, AboutDevices, DeviceRecords
from agents.management.ontology.records import FindPanels, PanelRow, Spans, Timeline
from agents.platform.agent import Agent
from plantwright.shift.summary import Summary
from reactive.mill.layout import Layout

PAGE = 500
MOST_SLICES, FEWEST_SLICES = 400, 60
SLICES_IN_ALL = 20_000  # keeps the file of a large plant small


@dataclass(frozen=True, kw_only=True)
class Facts:
    layout: Layout
    summary: Summary
    devices: DeviceRecords
    timeline: Spans
    panels: list[PanelRow]  # oldest first
    supply_ran_out: bool
    has_stalled: bool


async def gather(asker: Agent, layout: Layout, summary: Summary, *, supply_ran_out: bool, has_stalled: bool) -> Facts:
    slices = max(FEWEST_SLICES, min(MOST_SLICES, SLICES_IN_ALL // len(layout.stations())))
    devices = await asker.insist(KNOWLEDGE, AboutDevices())
    timeline = await asker.insist(KNOWLEDGE, Timeline(seconds=1e9, resolution=slices))
    panels: list[PanelRow] = []
    before = None
    while page := (await asker.insist(KNOWLEDGE, FindPanels(before=before, limit=PAGE))).panels:
        panels += page
        before = page[-1].serial
    return Facts(
        layout=layout,
        summary=summary,
        devices=devices,
        timeline=timeline,
        panels=panels[::-1],
        supply_ran_out=supply_ran_out,
        has_stalled=has_stalled,
    )
