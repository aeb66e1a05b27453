"""Accounts as Prosody's `internal_hashed` keeps them, so that they can be made without a running server."""

import hashlib
import hmac
from pathlib import Path

CERTIFICATE, KEY = "server.crt", "server.key"  # as in prosody.cfg.lua
_ITERATIONS = 10_000


def account_file(data: Path, domain: str, account: str) -> Path:
    return data / _escaped(domain) / "accounts" / f"{_escaped(account)}.dat"


def account_record(domain: str, account: str, password: str) -> str:
    """SCRAM-SHA-1 keys (RFC 5802). The address is the salt, so the same password always gives the same record."""
    salt = hashlib.sha256(f"{account}@{domain}".encode()).hexdigest()
    salted = hashlib.pbkdf2_hmac("sha1", password.encode(), salt.encode(), _ITERATIONS)
    stored_key = hashlib.sha1(hmac.digest(salted, b"Client Key", "sha1")).hexdigest()
    server_key = hmac.digest(salted, b"Server Key", "sha1").hex()
    return (
        f'return {{ iteration_count = {_ITERATIONS}, salt = "{salt}", '
        f'stored_key = "{stored_key}", server_key = "{server_key}" }}\n'
    )


def _escaped(name: str) -> str:
    return "".join(chr(byte) if bytes([byte]).isalnum() else f"%{byte:02x}" for byte in name.encode())
