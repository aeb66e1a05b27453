"""Sets of nodes with the costs between them, and the tour that results. Nodes are numbered from 1, as in GTSPLIB."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optimizers.problem import Frozen, refuse_first
from optimizers.result import Outcome

MOST_NODES = 3000
MOST_EXACT_SETS = 21
LARGEST_COST = 1e12

Method = Literal["best", "exact", "search"]
Number = Annotated[float, Field(ge=-LARGEST_COST, le=LARGEST_COST, strict=True)]
Nodes = Annotated[tuple[Annotated[int, Field(ge=1, strict=True)], ...], Field(min_length=1)]


class Problem(Frozen):
    costs: tuple[tuple[Number | None, ...], ...] = Field(
        min_length=1, max_length=MOST_NODES, description="From the row's node to the column's; null forbids the edge"
    )
    node_costs: tuple[Number, ...] | None = Field(default=None, description="Paid for each node that is visited")
    sets: tuple[Nodes, ...] = Field(min_length=1, description="Every node is in exactly one")
    points: tuple[tuple[Number, Number], ...] | None = Field(default=None, description="Where to draw each node")
    method: Method = "best"

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        refuse_first(self._faults())
        return self

    def _faults(self) -> Iterator[str]:
        count = len(self.costs)
        rows = {f"costs[{index}]": row for index, row in enumerate(self.costs)}
        for name, entries in {**rows, "node_costs": self.node_costs, "points": self.points}.items():
            if entries is not None and len(entries) != count:
                yield f"{name} should have {count} entries, one for each row of costs, not {len(entries)}"
        owners: dict[int, int] = {}
        for index, nodes in enumerate(self.sets):
            for node in nodes:
                if node > count:
                    yield f"sets[{index}] has node {node}, but the nodes are numbered from 1 to {count}"
                if node in owners:
                    yield f"sets[{index}] has node {node}, which is already in sets[{owners[node]}]"
                owners[node] = index
        yield from (f"node {node} is in no set" for node in range(1, count + 1) if node not in owners)
        if self.method == "exact" and len(self.sets) > MOST_EXACT_SETS:
            yield f"the exact method takes at most {MOST_EXACT_SETS} sets, not {len(self.sets)}; use best or search"


class Result(Outcome):
    objective: int | float | None = Field(default=None, description="The tour's edges and nodes together")
    bound: int | float | None = Field(default=None, description="No tour costs less")
    tour: tuple[int, ...] = Field(default=(), description="Begins in the first set, and returns there from its end")
