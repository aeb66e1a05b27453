"""Whether a director may have work that it has not come to know, as behind a slow database."""

import contextlib
from collections.abc import Iterator

from agents.management.ontology.backlog import AboutBacklog
from agents.platform.agent import Agent


class IntakeLag:
    """The director then says that work waits, so that the standstill gets its alarm."""

    def __init__(self, agent: Agent) -> None:
        self.is_behind = True  # until the records and the first orders are read
        self._agent = agent

    def caught_up(self) -> None:
        self._set(False)

    @contextlib.contextmanager
    def storing(self) -> Iterator[None]:
        """An order that is due. Only one that takes long is worth a message."""
        timer = self._agent.loop.call_later(self._agent.timing.reply_s, self._set, True)
        try:
            yield
        finally:
            timer.cancel()

    def _set(self, is_behind: bool) -> None:
        if is_behind != self.is_behind:
            self.is_behind = is_behind
            self._agent.changed(AboutBacklog)
