"""The plant file's description of a PLC."""

from pathlib import Path
from typing import Any, Literal, NamedTuple
from urllib.parse import urlsplit

from pydantic import Field, ValidationInfo, field_validator

from reactive.settings import Section, Wait

_DEFAULT_PORTS = {"opc.tcp": 4840, "modbus": 502}


class Endpoint(NamedTuple):
    scheme: str
    host: str
    port: int


def endpoint(url: str) -> Endpoint:
    wrong = ValueError("a PLC's URL is opc.tcp://HOST:PORT or modbus://HOST:PORT")
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        raise wrong from None
    if parts.scheme not in _DEFAULT_PORTS or not parts.hostname:
        raise wrong
    if parts.username or parts.password:
        raise ValueError("a user and password belong in the environment, not in the URL")
    return Endpoint(parts.scheme, parts.hostname, port or _DEFAULT_PORTS[parts.scheme])


def need_url(url: str, driver: str | None) -> None:
    """A user's own driver decides what its URL means. URLs are logged, so none may hold a password."""
    if driver is None:
        endpoint(url)
    elif not url or urlsplit(url).password:
        raise ValueError("the URL must not be empty, and a password belongs in the environment")


class OpcUa(Section):
    namespace: str = Field("urn:plantwright:tags", description="URI of the namespace that holds the default node ids.")
    user: str | None = Field(None, description="Needs `security`. Without one, the session is anonymous.")
    password_env: str = Field("PLANTWRIGHT_PLC_PASSWORD", description="The environment variable with the password.")
    security: Literal["None", "Basic256Sha256"] = Field("None", description="Basic256Sha256 signs and encrypts.")
    server_certificate: Path | None = Field(None, description="The PLC's certificate; no other is trusted.")
    certificate: Path | None = Field(None, description="Our certificate, which the PLC must trust.")
    private_key: Path | None = Field(None, description="Its key. If neither file exists, both are made.")
    server_private_key: Path | None = Field(None, description="For `plc-sim` only: the key of `server_certificate`.")


class Modbus(Section):
    unit: int = Field(1, ge=0, le=255, description="Unit id.")
    address_base: Literal[0, 1] = Field(0, description="The number that the PLC's manual gives its first register.")
    byte_order: Literal["big", "little"] = Field("big", description="Of the two bytes in a register.")
    word_order: Literal["big", "little"] = Field("big", description="Of the two registers of a DINT.")


class Plc(Section):
    driver: str | None = Field(None, description="A driver of one's own, as module:Name.")
    settings: dict[str, Any] = Field(default_factory=dict, description="That driver's.")
    url: str | None = Field(None, description="opc.tcp://HOST:PORT or modbus://HOST:PORT, or what `driver` takes.")
    timeout_s: Wait = Field(2.0, gt=0, description="A request without an answer for this long ends the connection.")
    poll_s: Wait = Field(0.005, gt=0, description="Between Modbus reads; an OPC UA subscription's interval.")
    opcua: OpcUa = OpcUa()
    modbus: Modbus = Modbus()

    @field_validator("url")
    @classmethod
    def _is_a_plc_url(cls, url: str | None, info: ValidationInfo) -> str | None:
        if url is not None:
            need_url(url, info.data.get("driver"))
        return url
