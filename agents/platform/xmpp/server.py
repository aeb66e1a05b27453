"""Where an XMPP server is, and how to be let in."""

import re
import ssl
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path


class XmppRefusal(Exception):
    """A failure to log in that trying again will not mend."""


@dataclass(frozen=True, kw_only=True)
class XmppServer:
    host: str
    port: int = 5222
    domain: str
    """The part of every address after the @. The server's certificate must be issued for it."""
    certificate: Path | None = None
    """A PEM file with the server's certificate or its issuer's. None trusts the system's store."""
    password: Callable[[str], str] = field(repr=False)
    """Gives the password of the agent with this name."""

    def __str__(self) -> str:
        return f"the XMPP server at {self.host}:{self.port}"

    def tls_context(self) -> ssl.SSLContext:
        try:
            return ssl.create_default_context(cafile=self.certificate)
        except OSError as error:
            raise XmppRefusal(f"cannot read a certificate from {self.certificate}: {error.strerror}") from None


def account_name(name: str) -> str:
    """An agent's name as servers spell it, so that the address we hand out equals the one they stamp on its mail."""
    account = unicodedata.normalize("NFKC", name.casefold())
    if not re.fullmatch(r"[\w.+-]{1,250}", account):
        raise ValueError(f"{name!r} cannot name an XMPP account: use letters, digits and . _ + -")
    return account
