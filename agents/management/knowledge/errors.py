"""The two ways in which a database lets the plant down."""

from agents.platform.acl import Failed


class Unavailable(Failed):
    """Trying again may help. If a commit was under way, nobody knows whether it took effect."""


class Unusable(Unavailable):
    """A person has to act first, so a controller that is starting gives up."""


def cause_of(error: BaseException) -> str:
    """The driver's own words in one line, without the statement and its data."""
    words = str(getattr(error, "orig", None) or error).strip() or type(error).__name__
    return words.splitlines()[0].rpartition("failed: ")[2].removeprefix("FATAL:").strip()
