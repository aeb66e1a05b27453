from plantwright.console.rates import Rates
from reactive.clock import Clock
from tests.support.virtual import virtual


@virtual
async def test_only_workpieces_held_lately_are_a_concern():
    clock = Clock()
    rates = Rates(clock, ["saw"])
    rates.note_output(50, spoilt=7)  # in earlier starts
    assert rates.concern("panel") == ""
    await clock.sleep(100)
    rates.note_output(51, spoilt=9)
    await clock.sleep(800)
    assert rates.concern("panel") == "2 panels held in the last 15 minutes"
    await clock.sleep(120)
    assert rates.concern("panel") == ""
