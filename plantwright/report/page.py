"""Fills in the report's template."""

import functools

import jinja2

from agents.management.ontology.diagnoses import Diagnosis
from plantwright.files.errors import printable
from plantwright.report import charts
from plantwright.report.bottleneck import grid_ranking, mill_ranking
from plantwright.report.facts import Facts, GridFacts, MillFacts
from plantwright.report.reasons import by_reason
from plantwright.report.setbacks import setbacks
from plantwright.report.usage import SHOWN, Shares, usage
from plantwright.shift.summary import clock_time

MOST_FAULTS, MOST_REASONS = 100, 30


def render(facts: Facts, plant: str, seed: int) -> str:
    """Holds no date and no wall time, so the same shift gives the same page."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("plantwright.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(clock=clock_time, percent=_percent, text=printable)
    shares, bars = usage(facts), charts.output_bars(facts)
    template, own = _of_its_kind(facts, shares)
    return templates.get_template(template).render(
        own,
        plant=plant,
        seed=seed,
        facts=facts,
        summary=facts.summary,
        activities=SHOWN,
        usage=shares,
        bars=bars,
        rates=charts.rate_scale(bars),
        ticks=charts.ticks(facts.summary.seconds),
        width=charts.WIDTH,
        bands=charts.BANDS,
        paths_of=functools.partial(charts.timeline_paths, facts),
        most_reasons=MOST_REASONS,
        faults=_longest_faults(facts),
    )


def _of_its_kind(facts: Facts, shares: dict[str, Shares]) -> tuple[str, dict[str, object]]:
    if isinstance(facts, GridFacts):
        return "grid.html", {"stages": grid_ranking(facts, shares), "groups": setbacks(facts.products)}
    assert isinstance(facts, MillFacts)
    return "mill.html", {"stages": mill_ranking(facts, shares), "groups": by_reason(facts.panels)}


def _longest_faults(facts: Facts) -> list[tuple[Diagnosis, float]]:
    """With their durations, in the order in which they began."""
    end = facts.summary.seconds
    timed = [
        (found, max(0.0, (end if found.cleared_at is None else found.cleared_at) - found.at))
        for found in facts.summary.diagnoses
    ]
    timed.sort(key=lambda fault: (-fault[1], fault[0].at, fault[0].device))
    return sorted(timed[:MOST_FAULTS], key=lambda fault: (fault[0].at, fault[0].device))


def _percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"
