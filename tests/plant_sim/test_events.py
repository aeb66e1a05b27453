from plant_sim.events import EventLog
from reactive.clock import Clock
from tests.support.virtual import virtual


@virtual
async def test_each_line_is_on_disk_at_once_in_plant_time_until_the_end(tmp_path):
    clock, path = Clock(speed=10), tmp_path / "events.jsonl"
    line = '{"t": 1.2346, "event": "out", "panel": "P1"}\n'
    with path.open("w") as file:
        log = EventLog(clock, file)
        await clock.sleep(1.23456)
        log.write("out", panel="P1")
        assert path.read_text() == line
        log.end()
        log.write("out", panel="P2")
    assert path.read_text() == line
