import asyncio
import signal

import pytest

from plantwright.shift import signals


@pytest.mark.parametrize(("echo_s", "killed_by"), [(3600, []), (-1, [signal.SIGTERM])])
async def test_a_second_signal_kills_unless_it_is_an_echo_of_the_first(monkeypatch, echo_s, killed_by):
    send, raised, ends = signal.raise_signal, [], []
    monkeypatch.setattr(signals, "ECHO_S", echo_s)
    monkeypatch.setattr(signal, "raise_signal", raised.append)
    before = signal.getsignal(signal.SIGTERM)
    with signals.ending_on_signals(lambda: ends.append(1)):
        send(signal.SIGTERM)
        send(signal.SIGTERM)
        await asyncio.sleep(0)
        assert (signal.getsignal(signal.SIGTERM) is signal.SIG_DFL) == bool(killed_by)
    assert (ends, raised) == ([1], killed_by)
    assert signal.getsignal(signal.SIGTERM) is before
