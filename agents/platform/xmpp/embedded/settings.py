"""What the parent and the server's process agree on."""

import hmac
from pathlib import Path
from typing import NamedTuple

from agents.platform.xmpp.server import account_name

HOST = "127.0.0.1"
DOMAIN = "localhost"  # a stock SPADE agent connects to the domain of its address
READY = b"!"

# In the server's private folder.
CERTIFICATE_FILE = "certificate.pem"
KEY_FILE = "key.pem"
COUNT_FILE = "routed"  # one 64-bit integer; in a file, it outlasts a crash of the server
ERRORS_FILE = "errors.log"


class Settings(NamedTuple):
    """Sent over the pipe as a line of JSON, since other users can read a process's arguments."""

    folder: str
    secret: str
    listener_fd: int
    parent_pid: int

    def path(self, name: str) -> Path:
        return Path(self.folder, name)

    def password(self, name: str) -> str:
        """Derived, so every name has an account and none needs registering."""
        return hmac.new(self.secret.encode(), account_name(name).encode(), "sha256").hexdigest()
