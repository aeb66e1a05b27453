"""The plant file's security settings, checked and loaded."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from cryptography import x509

from reactive.drivers.opcua.certificates import Identity, load_certificate, load_or_make_identity
from reactive.drivers.settings import OpcUa


@dataclass(frozen=True)
class Credentials:
    identity: Identity
    server_certificate: x509.Certificate
    user: str | None
    password: str | None = field(repr=False)


def load_credentials(settings: OpcUa) -> Credentials | None:
    """None for a connection without security. Raises ValueError."""
    if not is_secured(settings):
        return None
    trusted, certificate, key = required_paths(settings, "server_certificate", "certificate", "private_key")
    password = read_password(settings)
    # Ours first: the PLC's engineer may want it before handing over the PLC's.
    identity = load_or_make_identity(certificate, key, "plantwright")
    return Credentials(identity, load_certificate(trusted), settings.user, password)


def is_secured(settings: OpcUa) -> bool:
    """Raises ValueError for settings that promise a protection which the connection would not have."""
    if settings.security != "None":
        return True
    if settings.user is not None:
        raise ValueError('a user needs security = "Basic256Sha256", so that the password is never sent in clear')
    for name, value in settings:
        if isinstance(value, Path):
            raise ValueError(f'{name} has no effect without security = "Basic256Sha256"')
    return False


def required_paths(settings: OpcUa, *names: str) -> list[Path]:
    if missing := [name for name in names if getattr(settings, name) is None]:
        raise ValueError(f'security = "{settings.security}" also needs {", ".join(missing)}')
    return [getattr(settings, name) for name in names]


def read_password(settings: OpcUa) -> str | None:
    if settings.user is None:
        return None
    if not (password := os.environ.get(settings.password_env)):
        raise ValueError(f"set the environment variable {settings.password_env} to the password of {settings.user!r}")
    return password
