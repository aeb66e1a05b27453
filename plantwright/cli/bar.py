"""A one-line progress bar on standard error, for commands that print results while they work."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

_Item = TypeVar("_Item")

QUIET_S = 0.5  # work that ends sooner shows no bar
_REDRAW_S = 0.1
_ERASE_LINE = "\r\x1b[K"


def with_progress(items: Iterable[_Item], total: int, noun: str) -> Iterator[_Item]:
    """Passes the items on. In a terminal, the bar shows while the next is made, and gives way to what is printed.

    The cursor stays visible and no thread draws, so a process that is killed leaves the terminal in order.
    """
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield from items
        return
    # A pipe may end on the same screen, at times of its own. Only results that go to a file are out of the way.
    if not sys.stdout.isatty() and not sys.stdout.seekable():
        yield from items
        return
    shares_screen, began = sys.stdout.isatty(), time.monotonic()
    bar, due = "", began + QUIET_S
    try:
        for done, item in enumerate(items, start=1):
            if bar and shares_screen:
                _write(_ERASE_LINE)
            yield item
            if (now := time.monotonic()) >= due:
                bar, due = _bar(done, total, noun, now - began), now + _REDRAW_S
            elif not (bar and shares_screen):
                continue
            _write(_ERASE_LINE + bar)
    finally:
        if bar:
            _write(_ERASE_LINE)


def _bar(done: int, total: int, noun: str, elapsed_s: float) -> str:
    room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1  # a line that wraps cannot be erased
    filled = 30 * done // total
    left_s = elapsed_s * (total - done) / done
    return f"[{'#' * filled:.<30}] {done} of {total} {noun}, {left_s:.0f} s left"[:room]


def _write(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)
