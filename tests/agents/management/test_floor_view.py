from agents.management.floor_view import RUNNING, FloorView
from agents.management.ontology.machines import Status
from agents.management.ontology.panels import Estimate
from reactive.mill.layout import Durations, Layout

EMPTY = Status(state=RUNNING, activity="starved")


def test_a_step_runs_down_from_its_first_report():
    view = FloorView(Layout(), Durations())
    working = Status(state=RUNNING, activity="working", workpiece=1, step_s=4, remaining_s=10)
    view.note("feeder", working, now=100)
    assert view.situation(100, None) is None
    view.learn(1, Estimate(needs_line=True, top_s=5, bottom_s=2, age_s=0), now=100)
    view.note("feeder", working, now=102)  # as a renewed subscription does
    assert view.situation(103, None).feeder.done_at_s == 110


def test_a_line_serves_only_while_it_is_listed_and_all_of_it_runs():
    view = FloorView(Layout(), Durations())
    for name in view.watched:
        view.note(name, EMPTY, now=0)
    view.listed_lines = {"line2", "line3"}
    view.note("line3.turner", Status(state="Aborted", activity="faulted"), now=0)
    assert [line.name for line in view.situation(0, None).lines] == ["line2"]
