"""A cursor over JSON text that holds only the record at hand, and knows its line."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from plantwright.files.errors import BadInput, FilePath, KeyPath, quoted
from plantwright.files.validation import TOO_DEEP

_SPACE = re.compile(r"\s*")
_SEPARATOR = re.compile(r"\s*[,:]?\s*")
_AHEAD = 2**18  # characters, which nearly every record fits in
_LONGEST_WORD = len("-Infinity")


class _RepeatedKey(Exception):
    pass


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise _RepeatedKey(Counter(name for name, _ in pairs).most_common(1)[0][0])
    return members


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats)


class JsonStream:
    """A record, which messages call a `noun`, may have `longest` characters."""

    def __init__(self, blocks: Iterator[str], source: FilePath, noun: str, longest: int) -> None:
        self._blocks, self._source, self._noun, self._longest = blocks, source, noun, longest
        self._text, self._at, self._is_all_read = "", 0, False
        self._counted_to, self._counted_line = 0, 1
        self._first_column = 0  # of the text that is held
        self._record_at = 0
        self._follows_comma = False

    def peek(self) -> str:
        """The next character that is not white space, or nothing at the end."""
        while True:
            self._skip(_SPACE)
            if self._is_all_read or len(self._text) - self._at >= _AHEAD:
                return self._text[self._at : self._at + 1]
            self._read_ahead(2 * _AHEAD)

    def take(self, symbol: str) -> bool:
        found = self.peek() == symbol
        if found:
            self._at += 1
        self._follows_comma = found and symbol == ","
        return found

    def line(self) -> int:
        return self._line(self._at)

    def likely_object(self) -> str:
        """The text up to where the braces balance. One inside a string misleads it, so it is only a guess."""
        text, end, depth = self._text, self._at, 0
        while closing := text.find("}", end, self._at + _AHEAD) + 1:
            depth += text.count("{", end, closing) - 1
            end = closing
            if depth <= 0:
                return text[self._at : end]
        return ""

    def pass_over(self, text: str) -> None:
        self._at += len(text)

    def record(self) -> Any:
        line = self.line()
        while True:
            self._record_at, held = self._at, len(self._text) - self._at
            try:
                value = self._value()
                if self._at - self._record_at <= self._longest:
                    return value
                break
            except json.JSONDecodeError as error:
                if self._is_all_read or not self._may_go_on(error):
                    raise self.malformed(error.msg, error.pos, line) from None
            except _RepeatedKey as key:
                cause = f"this {self._noun} gives the key {quoted(str(key))} twice"
                raise BadInput(self._source, cause, line) from None
            except RecursionError:
                raise BadInput(self._source, f"{TOO_DEEP} in this {self._noun}", line) from None
            except ValueError:
                raise BadInput(self._source, f"a number in this {self._noun} has too many digits", line) from None
            if held > self._longest:
                break
            self._read_ahead(self._longest + 1)
            if len(self._text) > self._longest and self._text.find("}", held - _LONGEST_WORD) < 0:
                break  # it cannot end in time, so parsing it would be wasted
        raise BadInput(self._source, f"this {self._noun} is longer than {self._longest:,} characters", line)

    def values_in_record(self) -> int:
        """Of the last one, near enough."""
        return self._text.count(",", self._record_at, self._at) + 1

    def line_of(self, key: KeyPath) -> int:
        """The line of `key` within the last record, or as near as there is. The stream is spent after this."""
        self._at = self._record_at
        for part in key:
            container = self._at
            if not self._enter(part):
                return self._line(container)
        return self.line()

    def malformed(self, complaint: str, at: int | None = None, record_line: int | None = None) -> BadInput:
        text = self._text.rstrip() if self._is_all_read else self._text
        at = min(self._at if at is None else at, len(text))
        line = self._line(at)
        rest, newline, _ = text[at:].partition("\n")
        before = text[:at].rstrip()
        if not newline and (complaint.startswith("Unterminated") or rest in ("", ".", "-")):
            cause = "the JSON stops in the middle; was the file cut short?"
        elif rest.startswith(("]", "}")) and (before.endswith(",") if before else self._follows_comma):
            cause = f"JSON allows no comma before {rest[0]!r}"
        else:
            complaint = complaint.removesuffix(" at")
            complaint = f"{complaint[0].lower()}{complaint[1:]}, at {quoted(rest[:20])}"
            cause = f"not valid JSON at column {self._column(at) + 1}: {complaint}"
        if record_line not in (None, line):
            cause += f" (the {self._noun} starts on line {record_line})"
        return BadInput(self._source, cause, line)

    def _may_go_on(self, error: json.JSONDecodeError) -> bool:
        return error.msg.startswith("Unterminated") or error.pos >= len(self._text) - _LONGEST_WORD

    def _read_ahead(self, wanted: int) -> None:
        """Forgets what lies behind the cursor."""
        self.line()
        self._first_column = self._column(self._at)
        parts = [self._text[self._at :]]
        size = len(parts[0])
        while size < wanted and not self._is_all_read:
            block = next(self._blocks, None)
            self._is_all_read = block is None
            parts.append(block or "")
            size += len(parts[-1])
        self._text, self._at, self._counted_to = "".join(parts), 0, 0

    def _enter(self, part: str | int) -> bool:
        if not self._text.startswith("[" if isinstance(part, int) else "{", self._at):
            return False
        self._at += 1
        index = 0
        while self._text[self._skip(_SEPARATOR)] not in "]}":
            name = index if isinstance(part, int) else self._value()
            self._skip(_SEPARATOR)
            if name == part:
                return True
            self._value()
            index += 1
        return False

    def _value(self) -> Any:
        value, self._at = _DECODER.raw_decode(self._text, self._at)
        return value

    def _skip(self, filler: re.Pattern[str]) -> int:
        if match := filler.match(self._text, self._at):
            self._at = match.end()
        return self._at

    def _column(self, at: int) -> int:
        newline = self._text.rfind("\n", 0, at)
        return self._first_column + at if newline < 0 else at - newline - 1

    def _line(self, at: int) -> int:
        """Counts on from the place that was last asked for, so that each newline is counted once."""
        counted_to, self._counted_to = self._counted_to, at
        self._counted_line += self._text.count("\n", counted_to, at) - self._text.count("\n", at, counted_to)
        return self._counted_line
