"""Bodies that one stanza cannot carry as text travel as zlib data, in base64, cut into parts."""

import base64
import zlib
from dataclasses import dataclass, field

MAX_BODY_BYTES = 32 << 20
PART_CHARS = 48 << 10  # Prosody ends the stream of a client that sends a stanza over 256 KiB
MAX_WAITING_CHARS = 48 << 20  # room for the largest body, even if it does not compress
MAX_WAITING_BODIES = 32
MAX_PARTS = MAX_WAITING_CHARS // PART_CHARS


def pack(body: str) -> list[str]:
    data = body.encode(errors="surrogatepass")
    if len(data) > MAX_BODY_BYTES:
        raise ValueError(f"its body is over {MAX_BODY_BYTES >> 20} MiB")
    # The fastest level, because this runs on the event loop.
    text = base64.b64encode(zlib.compress(data, level=1)).decode()
    return [text[start : start + PART_CHARS] for start in range(0, len(text), PART_CHARS)]


def _unpack(parts: list[str]) -> str:
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.b64decode("".join(parts)), MAX_BODY_BYTES + 1)
    except zlib.error as error:
        raise ValueError("its body is not zlib data") from error
    if len(data) > MAX_BODY_BYTES:
        raise ValueError(f"its body inflates to over {MAX_BODY_BYTES >> 20} MiB")
    if not inflater.eof:
        raise ValueError("its body is cut short")
    return data.decode(errors="surrogatepass")


@dataclass
class _Unfinished:
    parts: list[str] = field(default_factory=list)
    chars: int = 0


class Unpacker:
    """Joins parts into bodies. When too much is waiting, the body that has stalled longest is given up."""

    def __init__(self) -> None:
        self._waiting: dict[str, _Unfinished] = {}

    def add(self, origin: str, index: int, count: int, part: str) -> str | None:
        """The body, if this part completes it. One connection, the `origin`, sends a body's parts back to back."""
        body = self._waiting.pop(origin, None)
        if not 0 <= index < count <= MAX_PARTS:
            raise ValueError(f"it claims to be part {index} of {count}")
        if index == 0:
            body = _Unfinished()
        elif body is None or index != len(body.parts):
            return None  # an earlier part was lost, and the message with it
        body.parts.append(part)
        body.chars += len(part)
        if index == count - 1:
            return _unpack(body.parts)
        self._waiting[origin] = body
        while self._is_overfull():
            del self._waiting[next(iter(self._waiting))]
        return None

    def _is_overfull(self) -> bool:
        chars = sum(body.chars for body in self._waiting.values())
        return chars > MAX_WAITING_CHARS or len(self._waiting) > MAX_WAITING_BODIES
