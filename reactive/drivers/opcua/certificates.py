"""Certificates and keys in files: PEM or DER, whatever the file's name."""

import logging
import os
import socket
from pathlib import Path
from typing import NamedTuple

from asyncua.crypto import cert_gen
from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID

log = logging.getLogger(__name__)

_PEM = b"-----BEGIN"
_VALID_DAYS = 3650


class Identity(NamedTuple):
    certificate: x509.Certificate
    key: rsa.RSAPrivateKey

    @property
    def uri(self) -> str | None:
        """A peer refuses an application whose URI is not the one in its certificate."""
        for extension in self.certificate.extensions:
            if isinstance(extension.value, x509.SubjectAlternativeName):
                return next(iter(extension.value.get_values_for_type(x509.UniformResourceIdentifier)), None)
        return None


def der(certificate: x509.Certificate) -> bytes:
    return certificate.public_bytes(serialization.Encoding.DER)


def load_certificate(path: Path) -> x509.Certificate:
    content = _read(path)
    try:
        certificate = (x509.load_pem_x509_certificate if _PEM in content else x509.load_der_x509_certificate)(content)
    except ValueError:
        raise ValueError(f"{path} is not a certificate in PEM or DER form") from None
    if not isinstance(certificate.public_key(), rsa.RSAPublicKey):
        raise ValueError(f"{path} is not for an RSA key, which Basic256Sha256 needs")
    return certificate


def load_or_make_identity(certificate_path: Path, key_path: Path, application: str) -> Identity:
    """Makes a self-signed pair only if neither file exists; nothing is ever overwritten."""
    if not os.path.lexists(certificate_path) and not os.path.lexists(key_path):
        _make_identity(certificate_path, key_path, application)
    certificate, content = load_certificate(certificate_path), _read(key_path)
    load = serialization.load_pem_private_key if _PEM in content else serialization.load_der_private_key
    try:
        key = load(content, None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise ValueError(f"{key_path} is not a private key in PEM or DER form without a passphrase") from None
    if not isinstance(key, rsa.RSAPrivateKey) or key.public_key() != certificate.public_key():
        raise ValueError(f"{key_path} is not the key of {certificate_path}")
    return Identity(certificate, key)


def _make_identity(certificate_path: Path, key_path: Path, application: str) -> None:
    key, host = cert_gen.generate_private_key(), socket.gethostname()
    names = [x509.UniformResourceIdentifier(f"urn:{host}:{application}"), x509.DNSName(host)]
    uses = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
    certificate = cert_gen.generate_self_signed_app_certificate(key, application, {}, names, uses, _VALID_DAYS)
    encoding = serialization.Encoding.PEM if certificate_path.suffix == ".pem" else serialization.Encoding.DER
    _create(key_path, cert_gen.dump_private_key_as_pem(key), 0o600)
    try:
        _create(certificate_path, certificate.public_bytes(encoding), 0o644)
    except ValueError:
        key_path.unlink()  # a key alone would stand in the way of the next try
        raise
    log.warning("made the certificate %s, which the other side must trust, and its key %s", certificate_path, key_path)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None


def _create(path: Path, content: bytes, mode: int) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
            file.write(content)
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None
