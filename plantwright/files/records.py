"""Records of any model as JSON Lines, as one JSON object, or as a JSON array."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic

from plantwright.files.errors import BadInput, FilePath, KeyPath, quoted
from plantwright.files.text import read_lines
from plantwright.files.validation import Mismatch, Model, build

_SPACE = re.compile(r"\s*")
_SEPARATOR = re.compile(r"\s*[,:]?\s*")


@dataclass(frozen=True)
class Kind(Generic[Model]):
    """What a file holds, and what messages call one. `flawless` is a fast reader that gives None when in doubt."""

    model: type[Model]
    noun: str
    flawless: Callable[[str], Model | None] = lambda _: None


def read_problems(path: FilePath, model: type[Model], noun: str = "problem") -> Iterator[Model]:
    """Streams a file's records in order. A fault is raised when it is reached, so read to the end before acting."""
    empty = True
    for _, record in records_from_json(read_lines(path), path, Kind(model, noun)):
        empty = False
        yield record
    if empty:
        raise BadInput(path, f"the file holds no {noun}s")


def records_from_json(lines: Iterator[str], source: FilePath, kind: Kind[Model]) -> Iterator[tuple[int, Model]]:
    """Each record with the line it starts on. JSON Lines are streamed; any other layout is read whole."""
    one_a_line = False
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        if record := kind.flawless(line):
            yield number, record
        elif one_a_line or _is_whole_object(line):
            yield from _Document(line, source, number, kind).records()
        else:
            yield from _Document(line + "".join(lines), source, number, kind).records()
        one_a_line = True


def _is_whole_object(line: str) -> bool:
    return line.strip().startswith("{") and line.count("{") == line.count("}")


class _RepeatedKey(Exception):
    pass


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise _RepeatedKey(Counter(name for name, _ in pairs).most_common(1)[0][0])
    return members


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats)


class _Document(Generic[Model]):
    """JSON text taken a record at a time, so that each keeps its place in the file."""

    def __init__(self, text: str, source: FilePath, first_line: int, kind: Kind[Model]) -> None:
        self._text, self._source, self._kind = text.rstrip(), source, kind
        self._at = 0
        self._counted_to, self._counted_line = 0, first_line

    def records(self) -> Iterator[tuple[int, Model]]:
        while self._skip(_SPACE) < len(self._text):
            if not self._take("["):
                yield self._record()
            elif not self._take("]"):
                yield self._record()
                while self._take(","):
                    yield self._record()
                if not self._take("]"):
                    raise self._malformed("Expecting ',' or ']'", self._at)

    def _record(self) -> tuple[int, Model]:
        start = self._skip(_SPACE)
        line, noun = self._line(start), self._kind.noun
        try:
            data = self._value()
            return line, self._kind.flawless(self._text[start : self._at]) or build(self._kind.model, data)
        except Mismatch as mismatch:
            self._at = start
            self._descend(mismatch.key)
            raise BadInput(self._source, mismatch.cause, self._line(self._at), mismatch.key) from None
        except json.JSONDecodeError as error:
            raise self._malformed(error.msg, error.pos, record_line=line) from None
        except _RepeatedKey as key:
            raise BadInput(self._source, f"this {noun} gives the key {quoted(str(key))} twice", line) from None
        except RecursionError:
            raise BadInput(self._source, f"the values are nested too deeply in this {noun}", line) from None
        except ValueError:
            raise BadInput(self._source, f"a number in this {noun} has too many digits", line) from None

    def _descend(self, key: KeyPath) -> None:
        """Moves from the start of a valid value to `key` within it, or as near as there is."""
        for part in key:
            container = self._at
            if not self._enter(part):
                self._at = container
                return

    def _enter(self, part: str | int) -> bool:
        if not self._take("[" if isinstance(part, int) else "{"):
            return False
        index = 0
        while self._text[self._skip(_SEPARATOR)] not in "]}":
            name = index if isinstance(part, int) else self._value()
            self._skip(_SEPARATOR)
            if name == part:
                return True
            self._value()
            index += 1
        return False

    def _malformed(self, complaint: str, at: int, record_line: int | None = None) -> BadInput:
        line = self._line(at)
        rest, newline, _ = self._text[at:].partition("\n")
        if not newline and (complaint.startswith("Unterminated") or rest in ("", ".", "-")):
            cause = "the JSON stops in the middle; was the file cut short?"
        elif rest.startswith(("]", "}")) and self._text[:at].rstrip().endswith(","):
            cause = f"JSON allows no comma before {rest[0]!r}"
        else:
            column = at - self._text.rfind("\n", 0, at)
            complaint = complaint.removesuffix(" at")
            cause = f"not valid JSON at column {column}: {complaint[0].lower()}{complaint[1:]}, at {quoted(rest[:20])}"
        if record_line not in (None, line):
            cause += f" (the {self._kind.noun} starts on line {record_line})"
        return BadInput(self._source, cause, line)

    def _value(self) -> Any:
        value, self._at = _DECODER.raw_decode(self._text, self._at)
        return value

    def _skip(self, filler: re.Pattern[str]) -> int:
        if match := filler.match(self._text, self._at):
            self._at = match.end()
        return self._at

    def _take(self, symbol: str) -> bool:
        found = self._text.startswith(symbol, self._skip(_SPACE))
        self._at += found
        return found

    def _line(self, at: int) -> int:
        """Places are asked for in rising order, so each newline is counted once."""
        self._counted_line += self._text.count("\n", self._counted_to, at)
        self._counted_to = at
        return self._counted_line
