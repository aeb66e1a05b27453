from reactive.blocks import BasicBlock, Chart, Resource, Transition


def entered(transitions, *events, allowed=False):
    """The states that a chart enters from "a", and any error."""
    trace = []

    class Charted(BasicBlock):
        chart = Chart("a", transitions, dict.fromkeys("abc", lambda block: trace.append(block.state)))

    block = Charted(Resource(lambda error: trace.append(str(error))))
    block.allowed = allowed
    block.resource.post(*((block, event) for event in events))
    return trace


def test_the_first_transition_that_holds_fires():
    chart = [Transition("a", "b", on="GO", when=lambda block: block.allowed), Transition("a", "c", on="GO")]
    assert entered(chart, "GO", allowed=True) == ["b"]
    assert entered(chart, "GO") == ["c"]
    assert entered(chart, "OTHER") == []


def test_an_event_fires_one_transition_only():
    chart = [Transition("a", "b", on="GO"), Transition("b", "c", on="GO")]
    assert entered(chart, "GO") == ["b"]
    assert entered(chart, "GO", "GO") == ["b", "c"]


def test_transitions_without_an_event_follow_at_once():
    assert entered([Transition("a", "b", on="GO"), Transition("b", "c"), Transition("c", "a")], "GO") == ["b", "c", "a"]


def test_a_transition_may_have_several_sources_and_enter_its_own():
    assert entered([Transition(("a", "b"), "b", on="GO")], "GO", "GO") == ["b", "b"]


def test_a_chart_that_spins_fails():
    assert entered([Transition("a", "b"), Transition("b", "a")], "GO")[-1] == "the chart of Charted never comes to rest"
