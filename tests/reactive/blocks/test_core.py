import contextlib

import pytest

from reactive.blocks import CompositeBlock, Resource, ServiceBlock, connect


class Step(ServiceBlock):
    """Adds one, and notes when it begins and ends."""

    inputs = ("IN", "FAIL")
    outputs = ("OUT",)

    def __init__(self, resource, trace, name):
        super().__init__(resource)
        self.trace, self.name = trace, name
        self.value = self.sum = 0

    def on_in(self):
        self.trace.append(f"{self.name}(")
        self.sum = self.value + 1
        self.emit("OUT")
        self.trace.append(")")

    def on_fail(self):
        self.emit("OUT")
        raise ValueError("broken")

    def close(self):
        self.trace.append(f"{self.name} closed")


@pytest.fixture
def trace():
    return []


@pytest.fixture
def steps(trace):
    resource = Resource(lambda error: trace.append(f"failed: {error}"))
    return [Step(resource, trace, name) for name in "abcd"]


def test_events_run_to_completion_first_in_first_out(steps, trace):
    a, b, c, d = steps
    connect(a, "OUT", b, "IN")
    connect(a, "OUT", c, "IN")
    connect(b, "OUT", d, "IN")
    a.resource.post((a, "IN"))
    assert "".join(trace) == "a()b()c()d()"


def test_data_moves_only_with_an_event(steps):
    a, b, *_ = steps
    connect(a, "OUT", b, "IN", value="sum")
    a.sum = 41
    assert b.value == 0
    a.emit("OUT")
    assert b.sum == 42


def test_a_composite_passes_events_and_data_through_its_network(steps, trace):
    class AddTwo(CompositeBlock):
        inputs, outputs = ("IN",), ("OUT",)
        value = sum = 0

    a, b, c, d = steps
    both = AddTwo(a.resource)
    connect(both, "IN", b, "IN", value="value")
    connect(b, "OUT", c, "IN", value="sum")
    connect(c, "OUT", both, "OUT", sum="sum")
    connect(a, "OUT", both, "IN", value="sum")
    connect(both, "OUT", d, "IN", value="sum")
    a.resource.post((a, "IN"))
    assert ("".join(trace), d.sum) == ("a()b()c()d()", 4)


@pytest.mark.parametrize(
    ("output", "event", "data", "message"),
    [
        ("IN", "IN", {}, "Step has no event output IN"),
        ("OUT", "OUT", {}, "Step has no event input OUT"),
        ("OUT", "IN", {"value": "total"}, "cannot connect Step.total to Step.value"),
        ("OUT", "IN", {"total": "sum"}, "cannot connect Step.sum to Step.total"),
        ("OUT", "IN", {"value": "sum"}, "Step.value already has a source"),
    ],
)
def test_bad_wiring_is_refused(steps, output, event, data, message):
    a, b, c, _ = steps
    connect(c, "OUT", b, "IN", value="sum")
    with pytest.raises(ValueError, match=message):
        connect(a, output, b, event, **data)


def test_a_service_block_needs_a_method_for_each_input():
    class Lacking(ServiceBlock):
        inputs = ("GO",)

    with pytest.raises(AttributeError, match="on_go"):
        Lacking(Resource(print))


def test_a_raising_block_closes_all_blocks_once_and_nothing_runs_after_it(steps, trace):
    a, b, *_ = steps
    connect(a, "OUT", b, "IN")
    a.resource.post((a, "FAIL"))
    a.resource.post((a, "IN"))
    a.resource.close()
    assert trace == ["a closed", "b closed", "c closed", "d closed", "failed: broken"]


def test_a_block_that_cannot_close_keeps_neither_the_others_open_nor_the_failure_secret(steps, trace):
    a, b, *_ = steps
    b.close = lambda: 1 / 0
    with contextlib.suppress(ZeroDivisionError):
        a.resource.post((a, "FAIL"))
    assert trace == ["a closed", "c closed", "d closed", "failed: broken"]
