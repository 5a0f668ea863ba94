"""The one place where a user's file becomes text: its encoding, its line ends and its size."""

import codecs
import io
import os
from collections.abc import Generator, Iterator
from contextlib import contextmanager

from ..errors import InputError

FilePath = str | os.PathLike[str]

MAX_FILE_BYTES = 32 * 2**20

_MARKS = {  # UTF-32 first, since its little-endian mark starts with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive: save it as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook: save it as CSV",
    b"\x1f\x8b": "compressed: unpack it first",
    b"\x89HDF": "HDF or netCDF: write its numbers as text",
    b"CDF\x01": "netCDF: write its numbers as text",
    b"\x93NUMPY": "a numpy array: write it with numpy.savetxt",
}
# Marks that editors and web pages leave and nobody sees, and the spaces that look like any other.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a")) | dict.fromkeys(
    map(ord, "\xa0\u2007\u2009\u202f\u3000"), " "
)


def _legacy_byte(error: UnicodeError) -> tuple[str, int]:
    """Numbers and keys are ASCII in every code page, so a wrong guess can only garble a comment."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("twonstream-legacy", _legacy_byte)


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put `place` (a file, a line, a layer) before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(printable(f"{place}: {error}")) from None


def printable(text: str) -> str:
    """A user's text without the control characters that would break a line or steer a terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def read_text(path: FilePath) -> str:
    """The text of a file, with "\\n" for line ends. Call it under `blaming(path)`."""
    return "\n".join(read_lines(path))


def read_lines(path: FilePath, limit: int = MAX_FILE_BYTES) -> Generator[str, None, None]:
    """The lines of a file, one at a time and without their ends. Call it under `blaming(path)`."""
    too_large = InputError(f"the file is larger than the limit of {limit // 2**20} MiB")
    try:
        with open(path, "rb") as raw:
            if os.fstat(raw.fileno()).st_size > limit:
                raise too_large
            with io.TextIOWrapper(raw, _encoding(raw.peek(64)[:64]), "twonstream-legacy") as text:
                while line := text.readline(limit + 1):
                    limit -= len(line)  # a pipe has no size to ask for
                    if limit < 0:
                        raise too_large
                    yield _cleaned(line)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def _cleaned(line: str) -> str:
    if "\0" in line.rstrip("\0\n"):
        raise InputError("this is not a text file")
    return line.rstrip("\0\n").translate(_INVISIBLE)


def _encoding(head: bytes) -> str:
    for mark, what in _NOT_TEXT.items():
        if head.startswith(mark):
            raise InputError(f"this is not a text file, but {what}")
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 4 * abs(even - odd) > len(head):  # UTF-16 without its mark: ASCII leaves every other byte zero
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
