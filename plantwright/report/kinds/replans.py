"""Groups a mission controller's new plans by the disturbance that called for them."""

import re
from collections import defaultdict
from collections.abc import Iterable

from plantwright.report.sections import Cell, Names, Noted, Table
from plantwright.shift.summary import clock_time

_NUMBER = re.compile(r"(?<![\w.-])\d+(?:\.\d+)?\b")  # but not one in a name


def replans_table(causes: Iterable[tuple[float, str]]) -> Table:
    """A plan may have several causes, between semicolons."""
    times: defaultdict[str, list[str]] = defaultdict(list)
    for at, joined in causes:
        for cause in dict.fromkeys(_NUMBER.sub("…", joined).split("; ")):
            times[cause].append(clock_time(at))
    rows: list[dict[str, Cell]] = [
        {"Plans": len(when), "Cause": Noted(cause), "First at": Names(when, most=5)}
        for cause, when in sorted(times.items(), key=lambda item: -len(item[1]))
    ]
    empty = "No new plan was made because of a disturbance."
    return Table(heading="New plans by cause", rows=rows, numbers=["Plans"], when_empty=empty)
