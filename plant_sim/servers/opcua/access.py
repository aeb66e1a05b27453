"""Who may use the simulated PLC: whoever the plant file's security settings describe, and never as an administrator."""

import hmac
import logging
from pathlib import Path
from typing import Any

from asyncua import ua
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.user_managers import UserManager

from reactive.drivers.opcua.certificates import Identity, der, load_certificate, load_or_make_identity
from reactive.drivers.opcua.security import is_secured, read_password, required_paths
from reactive.drivers.settings import OpcUa

log = logging.getLogger(__name__)

PRODUCT = "plantwright-plc-sim"


class Access(UserManager):
    def __init__(self, settings: OpcUa) -> None:
        self.identity: Identity | None = None
        self.policy = ua.SecurityPolicyType.NoSecurity
        self.token = ua.AnonymousIdentityToken if settings.user is None else ua.UserNameIdentityToken
        self._user, self._password = settings.user, ""
        self._trusted: Path | None = None
        if is_secured(settings):
            names = ("server_certificate", "server_private_key", "certificate")
            certificate, key, self._trusted = required_paths(settings, *names)
            self._password = read_password(settings) or ""
            self.identity = load_or_make_identity(certificate, key, PRODUCT)
            self.policy = ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt

    def get_user(
        self, iserver: Any, username: str | None = None, password: str | None = None, certificate: Any = None
    ) -> User | None:
        knows_password = hmac.compare_digest((password or "").encode(), self._password.encode())
        if username == self._user and knows_password and self._trusts(certificate):
            return User(role=UserRole.User, name=username)
        return None

    def _trusts(self, certificate: bytes | None) -> bool:
        """Also shuts out sessions on the plain channel, which asyncua always opens for discovery."""
        if self._trusted is None:
            return True
        try:
            return certificate == der(
                load_certificate(self._trusted)
            )  # read now: the client may only just have made it
        except ValueError as error:
            log.warning("no client is trusted: %s", error)
            return False
