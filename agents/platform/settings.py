"""The plant file's section on messages."""

from typing import Annotated

from pydantic import Field

from reactive.settings import SHORTEST_S, Section, Wait, capped


class Timing(Section):
    """Network times. They do not scale with the plant's speed."""

    reply_s: Wait = Field(3.0, ge=SHORTEST_S, description="A request is sent again after this long without a reply.")
    attempts: Annotated[int, Field(le=10**6), capped(10**6)] = Field(
        3, ge=1, description="Sends without any reply before the receiver counts as gone."
    )
    lease_s: Wait = Field(60.0, ge=SHORTEST_S, description="Life of a directory entry that is not renewed.")

    @property
    def renew_s(self) -> float:
        return self.lease_s / 3

    @property
    def subscription_s(self) -> float:
        """Life of a subscription. Only its publisher's effort is at stake, so it can be long."""
        return 10 * self.lease_s

    @property
    def remind_s(self) -> float:
        """Between reminders to a receiver that has agreed and is at work."""
        return 3 * self.reply_s
