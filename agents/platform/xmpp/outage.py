"""Reports an outage once, however many agents notice it and however often they retry."""

import logging

from agents.platform.xmpp.server import XmppServer

log = logging.getLogger(__name__)


class OutageLog:
    def __init__(self, server: XmppServer) -> None:
        self._server = server
        self._down = False

    def began(self, cause: Exception) -> None:
        if not self._down:
            log.warning("No connection to %s: %s; still trying", self._server, str(cause) or "it does not answer")
        self._down = True

    def ended(self) -> None:
        if self._down:
            log.info("Connected to %s", self._server)
        self._down = False
