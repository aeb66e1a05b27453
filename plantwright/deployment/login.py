"""Turns the plant file's `[xmpp]` into the means to log in."""

from collections.abc import Iterable
from pathlib import Path

from agents.platform.xmpp import XmppServer
from plantwright.files import BadInput
from plantwright.plants.deployment import Xmpp


def server_for(xmpp: Xmpp, accounts: Iterable[str]) -> XmppServer:
    """Reads every password now, so that a missing one is refused before anything moves."""
    passwords = {name: read_password(xmpp.passwords / name) for name in accounts}
    return XmppServer(
        host=xmpp.host, port=xmpp.port, domain=xmpp.domain, certificate=xmpp.certificate, password=passwords.__getitem__
    )


def read_password(path: Path) -> str:
    try:
        password = path.read_text(encoding="utf-8").strip()
    except OSError as error:
        raise BadInput(path, f"cannot read this password: {error.strerror}; `plantwright secrets` makes it") from None
    except UnicodeDecodeError:
        raise BadInput(path, "this password is not UTF-8 text") from None
    if not password:
        raise BadInput(path, "this password is empty")
    return password
