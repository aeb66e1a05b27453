"""Turns bytes into text, however the file was saved, a block at a time so that no file has to fit in memory."""

import codecs
import io
import itertools
import logging
import re
from collections.abc import Iterator
from pathlib import Path

from plantwright.files.errors import BadInput, FilePath, printable, quoted

log = logging.getLogger(__name__)

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED_FORMATS = {
    b"PK\x03\x04": "this is a workbook or a zip archive, not text; save it as CSV or unpack it",
    b"\xd0\xcf\x11\xe0": "this is an Office document, not text; save it as CSV",
    b"\x1f\x8b": "this is a gzip archive, not text; unpack it first",
}
_BLOCK = 2**16
_LONGEST_SECRET = 10_000
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Western words have an accent here and there. A whole run of them is another script misread.
_ANOTHER_SCRIPT = re.compile(r"[^\x00-\x7f]{4}|\ufffd")
_END_OF_FILE_MARK = "\x1a"


def read_blocks(path: FilePath) -> Iterator[str]:
    """Streams a file's text with plain newlines. A block ends with a line, unless that line is very long."""
    try:
        if Path(path).is_dir():
            raise BadInput(path, "this is a folder, not a file")
        with Path(path).open("rb") as stream:
            yield from _decode(stream, _encoding(stream.peek(4), path), path)
    except FileNotFoundError:
        raise BadInput(path, "there is no such file") from None
    except OSError as error:
        raise BadInput(path, f"the file cannot be read: {error.strerror or error}") from None


def split_blocks(data: bytes, source: FilePath) -> Iterator[str]:
    """Like `read_blocks`, for a file that is already in memory."""
    return _decode(io.BytesIO(data), _encoding(data, source), source)


def read_text(path: FilePath, most: int, what: str) -> str:
    """The whole of a file that may have `most` characters."""
    blocks, size = [], 0
    for block in read_blocks(path):
        size += len(block)
        if size > most:
            raise BadInput(path, f"{what} may have at most {most:,} characters")
        blocks.append(block)
    return "".join(blocks)


def read_secret(path: FilePath, what: str = "this password", if_unreadable: str = "") -> str:
    """A password without its line end. No message or warning quotes any of it."""
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(_LONGEST_SECRET + 1)
        if len(data) > _LONGEST_SECRET:
            raise BadInput(path, f"a password's file may have at most {_LONGEST_SECRET:,} bytes")
        return data.decode(_encoding(data, path)).lstrip("\ufeff").rstrip("\r\n")
    except OSError as error:
        raise BadInput(path, f"cannot read {what}: {error.strerror}{if_unreadable}") from None
    except UnicodeError:
        raise BadInput(path, f"{what} is not UTF-8 text") from None


def opening(blocks: Iterator[str]) -> tuple[str, Iterator[str]]:
    """How the first line that is not blank begins, and all the blocks again."""
    blank_lines = 0
    for block in blocks:
        if text := block.lstrip():
            blank = ("\n" * min(_BLOCK, left) for left in range(blank_lines, 0, -_BLOCK))
            return text.partition("\n")[0].rstrip(), itertools.chain(blank, [block], blocks)
        blank_lines += block.count("\n")
    return "", blocks


def lines_of(blocks: Iterator[str], source: FilePath, longest: int) -> Iterator[str]:
    def whole_lines() -> Iterator[io.StringIO]:
        begun: list[str] = []
        number, size = 1, 0
        for block in blocks:
            ended, newline, rest = block.rpartition("\n")
            if size + (block.find("\n") if newline else len(block)) > longest:
                raise BadInput(source, f"the line is longer than {longest:,} characters", number)
            if newline:
                yield io.StringIO("".join([*begun, ended, newline]))
                begun, number, size = [], number + block.count("\n"), 0
            begun.append(rest)
            size += len(rest)
        yield io.StringIO("".join(begun))

    return itertools.chain.from_iterable(whole_lines())


def _encoding(start: bytes, source: FilePath) -> str:
    for signature, cause in _PACKED_FORMATS.items():
        if start.startswith(signature):
            raise BadInput(source, cause)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of its first character.
    if start[:2].count(0) == 1:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8"


def _decode(stream: io.BufferedReader | io.BytesIO, encoding: str, source: FilePath) -> Iterator[str]:
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    warned, first = False, 1
    with io.TextIOWrapper(stream, encoding, errors) as text:
        try:
            while block := text.read(_BLOCK) + text.readline(_BLOCK):
                if "\0" in block or _END_OF_FILE_MARK in block or not block.isascii():
                    lines = block.split("\n")
                    for index, line in enumerate(lines):
                        number = first + index
                        if "\0" in line:
                            cause = "there are zero bytes here, so the file is damaged or is not text"
                            raise BadInput(source, cause, number)
                        if not line.isascii() and _STRAY_BYTE.search(line):
                            line = _from_code_page(line, source, number)
                            if not warned:
                                _warn_of_code_page(line, source, number)
                                warned = True
                        # Files joined end to end carry their marks into the middle.
                        lines[index] = line.lstrip("\ufeff")
                    block = "\n".join(lines).removesuffix(_END_OF_FILE_MARK)
                yield block
                first += block.count("\n")
        except UnicodeError:
            raise BadInput(source, f"the {encoding.upper()} text is damaged or cut short") from None


def _from_code_page(line: str, source: FilePath, number: int) -> str:
    if not _STRAY_BYTE.sub("", line).isascii():
        raise BadInput(source, "the text is only partly UTF-8; save the file as UTF-8", number)
    western = line.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
    if _ANOTHER_SCRIPT.search(western):
        raise BadInput(source, "the text is neither UTF-8 nor Windows-1252; save the file as UTF-8", number)
    return western


def _warn_of_code_page(line: str, source: FilePath, number: int) -> None:
    """No file says which code page it is in, so the user gets to see what was made of it."""
    word = next(word for word in re.split(r'[\t\n ",;|]', line) if not word.isascii())
    note = f"not UTF-8, so read as Windows-1252; if {quoted(word)} is wrong, save the file as UTF-8"
    log.warning("%s", printable(f"{source}, line {number}: {note}"))
