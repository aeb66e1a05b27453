"""A dispatcher that reads records which the line has overtaken."""

import contextlib
import json

import pytest

from agents.line.records import LastMove, PieceRecord
from agents.line.resumption import joined_parts
from agents.line.work import FIRST_PART
from agents.platform.memory import MemoryTransport
from plantwright.plants.loading import load_plant
from plantwright.shift.options import Options
from plantwright.shift.simulation import Simulation
from tests.support.virtual import virtual

ASSEMBLY = """kind = "line"
stations = { saw.seconds = 1, bench.seconds = 1, pack.seconds = 1 }
products.leg.route = ["saw"]
products.stool.route = [{ station = "bench", parts = { leg = 1 } }, "pack"]
"""


def line(folder, text):
    (folder / "line.toml").write_text(text)
    return load_plant(folder / "line.toml")


class SlowLists(MemoryTransport):
    held_back = 0

    def carry(self, envelope):
        if self._loop.time() > 50 and envelope.to.startswith("dispatcher") and '"entries":[{"number"' in envelope.body:
            self.held_back += 1
            self._loop.call_later(2, self.deliver, envelope)
        else:
            super().carry(envelope)


@virtual
async def test_an_order_that_is_finished_while_the_open_ones_are_listed_is_not_made_again(tmp_path):
    plant = line(tmp_path, 'kind = "line"\nstations.saw.seconds = 61\nproducts.x.route = ["saw"]\n')
    assert plant.messages.lease_s == 60  # when the dispatcher reads the open orders again
    orders, transport = tmp_path / "orders.jsonl", SlowLists()
    orders.write_text("\n".join(json.dumps({"id": f"at {at}", "product": "x", "at_s": at}) for at in (0, 200)))
    with contextlib.ExitStack() as stack:
        summary = await Simulation(stack, plant, Options(orders=orders), transport=transport).run()
    assert transport.held_back and summary.made == 2


@pytest.mark.parametrize(("place", "joined"), [("bench", []), ("pack", [FIRST_PART])])
def test_a_part_is_known_to_be_joined_once_its_piece_has_gone_on(tmp_path, place, joined):
    routes = line(tmp_path, ASSEMBLY).routes
    [stop] = (each for each in routes.stops.values() if each.place.name == place)
    move = LastMove(number=1, stop=stop.key, history=stop.history, step=stop.step, source=None, target=place, visit=2)
    records = {
        1: PieceRecord(product="stool", parts={1: (FIRST_PART,)}, move=move),
        FIRST_PART: PieceRecord(product="leg", parent=1, joins_at=1),
    }
    assert joined_parts(records, routes) == joined
