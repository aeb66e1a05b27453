"""What those who direct a plant's work tell diagnosis, so that it can tell a stall from an idle plant."""

from pydantic import Field

from agents.platform.acl import Content, Query

BACKLOG = "backlog"  # the service


class Backlog(Content):
    waiting: int = Field(ge=0, description="Workpieces, orders or refills that are due and not finished.")
    obstacle: str = Field("", description="Why some of them cannot go on however well the machines run, as a sentence.")


class AboutBacklog(Query[Backlog]):
    """Subscribers hear when work begins or ceases to wait, and when the obstacle changes.

    A director that has yet to read its records, or to store an order that is due, says that work waits.
    """
