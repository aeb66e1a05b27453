"""Which lines to plan with, when a line may have stopped without saying so."""

from optimizers.dispatch.situation import Line, Situation

_OVERDUE_S = 15.0
_FIRST_REST_S, _LONGEST_REST_S = 5.0, 300.0


class LineTrust:
    """A line is passed over while its work is overdue, and for a while after it failed to take a panel."""

    def __init__(self, hand_over_s: float) -> None:
        self._overdue_s = _OVERDUE_S + hand_over_s
        self._offer: tuple[int, str] | None = None  # serial and line
        self._rests: dict[str, tuple[float, float]] = {}  # how long, and until when

    def trusted(self, situation: Situation) -> list[Line]:
        """All lines if none is trusted, since trying one then costs nothing."""
        now_s = situation.now_s
        lines = [line for line in situation.lines if now_s <= line.report_due_s + self._overdue_s]
        if self._rests:
            lines = [line for line in lines if line.name not in self._rests or self._rests[line.name][1] <= now_s]
        return lines or list(situation.lines)

    def note_offer(self, serial: int, line: str) -> None:
        self._offer = serial, line

    def note_on_feeder(self, serial: int, now_s: float) -> None:
        """If this is the panel of the last offer, that line did not take it."""
        if self._offer is None:
            return
        (offered, line), self._offer = self._offer, None
        rest = self._rests.pop(line, None)
        if offered == serial:
            rest_s = min(2 * rest[0], _LONGEST_REST_S) if rest else _FIRST_REST_S
            self._rests[line] = rest_s, now_s + rest_s
