"""Turns the plant file's `[xmpp]` into the means to log in."""

from collections.abc import Iterable
from pathlib import Path

from agents.platform.xmpp import XmppServer
from plantwright.files import BadInput
from plantwright.files.text import read_secret
from plantwright.plants.deployment import Xmpp


def server_for(xmpp: Xmpp, accounts: Iterable[str]) -> XmppServer:
    """Reads every password now, so that a missing one is refused before anything moves."""
    passwords = {name: read_password(xmpp.passwords / name) for name in accounts}
    return XmppServer(
        host=xmpp.host, port=xmpp.port, domain=xmpp.domain, certificate=xmpp.certificate, password=passwords.__getitem__
    )


def read_password(path: Path) -> str:
    password = read_secret(path, if_unreadable="; `plantwright secrets` makes it").strip()
    if not password:
        raise BadInput(path, "this password is empty")
    return password
