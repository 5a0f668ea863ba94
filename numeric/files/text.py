"""The one place where a user's file becomes text: its encoding, its line ends and its size."""

import codecs
import io
import os
import re
import warnings
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path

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
    b"PK\x03\x04": "a workbook, a zip archive or numpy's .npz: save it as CSV",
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
_NOT_UTF8 = re.compile("[\udc80-\udcff]")  # bytes that "surrogateescape" could not decode


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put `place` (a file, a line, a layer) before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(printable(f"{place}: {error}")) from None


def printable(text: str) -> str:
    """A user's text without the control characters that would break a line or steer a terminal."""
    return "".join(c if c.isprintable() or c in "\u200c\u200d" else " " for c in text)


def locate(text: str, folder: Path | None) -> Path | None:
    """The file that `text` names, if there is one. Windows' backslashes are understood everywhere."""
    for spelling in (text, text.replace("\\", "/")):
        try:
            if folder is not None and text and (path := folder / Path(spelling).expanduser()).exists():
                return path
        except (OSError, RuntimeError):  # too long for a name, or no such home
            break
    return None


def read_text(path: FilePath) -> str:
    """The text of a file, with "\\n" for line ends. Call it under `blaming(path)`.

    It warns if more than a comment depends on the guess of a code page.
    """
    lines = list(_decoded_lines(path, MAX_FILE_BYTES))
    guessed = (number for number, line in enumerate(lines, 1) if _NOT_UTF8.search(line.partition("#")[0]))
    if number := next(guessed, None):
        message = f"{path}: line {number} is not UTF-8, and is read as Windows-1252; better save it as UTF-8"
        warnings.warn(printable(message), UnicodeWarning, stacklevel=2)
    return "\n".join(map(_cleaned, lines))


def read_lines(path: FilePath, limit: int = MAX_FILE_BYTES) -> Generator[str, None, None]:
    """The lines of a file, one at a time and without their ends. Call it under `blaming(path)`."""
    yield from map(_cleaned, _decoded_lines(path, limit))


def _decoded_lines(path: FilePath, limit: int) -> Iterator[str]:
    too_large = InputError(f"the file is larger than the limit of {limit // 2**20} MiB")
    try:
        with open(path, "rb") as raw:
            if os.fstat(raw.fileno()).st_size > limit:
                raise too_large
            encoding = _encoding(raw.peek(64)[:64])
            with io.TextIOWrapper(
                raw, encoding, "surrogateescape" if encoding == "utf-8" else "replace"
            ) as text:
                while line := text.readline(limit + 1):
                    limit -= len(line)  # a pipe has no size to ask for
                    if limit < 0:
                        raise too_large
                    yield line
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def _cleaned(line: str) -> str:
    """Numbers and keys are ASCII in every code page, so taking it for the Western one cannot change them."""
    if _NOT_UTF8.search(line):
        line = line.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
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
