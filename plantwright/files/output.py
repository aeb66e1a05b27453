"""The files that a command writes."""

from pathlib import Path

from plantwright.files.errors import BadInput


def check_writable(path: Path) -> None:
    """Refuses a file that `write_file` could not write, and leaves it as it was."""
    try:
        existed = path.exists()
        path.open("ab").close()
        if not existed:
            path.resolve().unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> BadInput:
    return BadInput(path, f"cannot be written: {(error.strerror or str(error)).lower()}")
