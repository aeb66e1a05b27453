"""Messages over XMPP: one verified connection for each agent, and a private server for plants that have none."""

from agents.platform.xmpp.embedded.server import EmbeddedServer as EmbeddedServer
from agents.platform.xmpp.server import XmppRefusal as XmppRefusal
from agents.platform.xmpp.server import XmppServer as XmppServer
from agents.platform.xmpp.transport import XmppTransport as XmppTransport
