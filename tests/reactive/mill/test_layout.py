import pytest
from pydantic import ValidationError

from reactive.mill.layout import Layout, Verdict


def test_every_line_leads_from_the_feeder_to_the_outfeed():
    stations = Layout(lines=("a", "b", "c", "d")).stations()
    assert stations["feeder"].exits == ("outbound", "a.infeed", "b.infeed", "c.infeed", "d.infeed")
    way = ["d.infeed"]
    while way[-1] in stations:
        way.append(stations[way[-1]].exits[0])
    assert way[1:] == ["d.top", "d.turner", "d.bottom", "outfeed", "outbound", Verdict.GOOD]


@pytest.mark.parametrize(
    ("lines", "message"),
    [(("a", "a"), "listed twice"), (("buffer",), "name of a station"), (("a.b",), "pattern"), ((), "at least 1")],
)
def test_bad_line_names_are_refused(lines, message):
    with pytest.raises(ValidationError, match=message):
        Layout(lines=lines)
