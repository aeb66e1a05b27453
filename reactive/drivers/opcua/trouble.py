"""Says what went wrong, once and in the user's terms."""

import logging
import os

from asyncua import ua
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.uaerrors._base import UaStatusCodeError

_HINTS = {
    StatusCodes.BadUserAccessDenied: "the PLC refuses this user, password or client certificate",
    StatusCodes.BadIdentityTokenRejected: "the PLC refuses this login; see user and its password",
    StatusCodes.BadIdentityTokenInvalid: "the PLC refuses this login; see user and its password",
    StatusCodes.BadCertificateUntrusted: "the PLC does not trust our certificate",
    StatusCodes.BadSecurityChecksFailed: "the PLC's security checks failed; does it trust our certificate?",
}


class Trouble(Exception):
    """Ends a connection that still carries messages."""


def cause_of(error: BaseException) -> str:
    if isinstance(error, TimeoutError):
        return "no answer in time"
    if isinstance(error, UaStatusCodeError):
        return f"{_HINTS.get(error.code, 'the PLC refuses')} ({ua.StatusCode(error.code).name})"
    if isinstance(error, OSError) and error.errno and error.errno > 0:
        return os.strerror(error.errno).lower()
    return str(error) or type(error).__name__


def quieten_library() -> None:
    """asyncua logs tracebacks for every lost connection. A level that the application has set stands."""
    library = logging.getLogger("asyncua")
    if library.level == logging.NOTSET:
        library.setLevel(logging.CRITICAL + 1)
