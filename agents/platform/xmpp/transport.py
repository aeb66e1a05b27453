"""The transport of a live plant."""

import secrets
import ssl
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from agents.platform.transport import Envelope, Link
from agents.platform.xmpp.outage import OutageLog
from agents.platform.xmpp.server import XmppServer, account_name

if TYPE_CHECKING:
    from agents.platform.xmpp.link import XmppLink


class XmppTransport:
    """Gives each agent its own connection. A link that goes silent is replaced within three times `ping_after_s`."""

    def __init__(self, server: XmppServer, *, ping_after_s: float = 5.0) -> None:
        self._server = server
        self._ping_after_s = ping_after_s
        self._outages = OutageLog(server)
        self._links: dict[str, XmppLink] = {}

    def address(self, name: str) -> str:
        return f"{account_name(name)}@{self._server.domain.lower()}"

    def is_connected(self, name: str) -> bool:
        return name in self._links and self._links[name].is_up

    def unique_token(self) -> str:
        return secrets.token_hex(10)

    async def connect(self, name: str, deliver: Callable[[Envelope], None], reconnected: Callable[[], None]) -> Link:
        """Keeps trying while the server is unreachable. Raises XmppRefusal for a wrong password or certificate."""
        # Imported late: the embedded server's process loads this package too, and has no use for slixmpp.
        from agents.platform.xmpp.link import XmppLink

        server = self._server
        link = XmppLink(server, self._tls, self._outages, self.address(name), server.password(name), deliver)
        await link.open(reconnected, self._ping_after_s)
        self._links[name] = link
        return link

    @cached_property
    def _tls(self) -> ssl.SSLContext:
        # Shared, because loading the system's certificates takes longer than logging in.
        return self._server.tls_context()
