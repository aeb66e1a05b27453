import pytest

from reactive.blocks import Block, Cycle, Delay, Resource, connect
from reactive.clock import Clock
from tests.support.virtual import virtual


@pytest.mark.parametrize(
    ("kind", "script", "expected"),
    [
        (Delay, {0: "START"}, [3]),
        (Delay, {0: "START", 2: "START"}, [5]),
        (Delay, {0: "START", 2: "STOP"}, []),
        (Delay, {0: "STOP", 1: "START", 5: "START"}, [4, 8]),
        (Cycle, {0: "START"}, [3, 6, 9]),
        (Cycle, {0: "START", 4: "START"}, [3, 7, 10]),
        (Cycle, {0: "START", 7: "STOP"}, [3, 6]),
        (Cycle, {0: "START", 4: "close"}, [3]),
    ],
)
@virtual
async def test_when_a_timer_elapses(kind, script, expected):
    clock, times = Clock(), []

    class Watch(Block):
        inputs = ("TICK",)

        def receive(self, event):
            times.append(clock.now())

    resource = Resource(times.append)
    timer = kind(resource, clock.call_later, 3)
    connect(timer, "ELAPSED", Watch(resource), "TICK")
    for at, event in script.items():
        clock.call_at(at, resource.close if event == "close" else lambda event=event: resource.post((timer, event)))
    await clock.sleep(11)
    assert times == expected
