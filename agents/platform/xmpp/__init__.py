"""Messages over XMPP: one verified connection for each agent, and a private server for plants that have none."""

from agents.platform.xmpp.embedded.server import EmbeddedServer
from agents.platform.xmpp.server import XmppRefusal, XmppServer
from agents.platform.xmpp.transport import XmppTransport

__all__ = ["EmbeddedServer", "XmppRefusal", "XmppServer", "XmppTransport"]
