"""The formats of a table. Each module has `write(sheet)`, which yields lines, and `read(lines)`."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ..sheet import Part, Sheet
from . import csv, json, latex, markdown


class Format(NamedTuple):
    """A format. Those for people leave out the columns that are the same in every row."""

    suffixes: tuple[str, ...]
    for_people: bool
    write: Callable[[Sheet], Iterator[str]]
    read: Callable[[Iterable[str]], Iterator[Part]]


FORMATS = {
    "csv": Format((".csv",), False, csv.write, csv.read),
    "json": Format((".json",), False, json.write, json.read),
    "markdown": Format((".md", ".markdown"), True, markdown.write, markdown.read),
    "latex": Format((".tex",), True, latex.write, latex.read),
}
SHORT_NAMES = {"md": "markdown", "tex": "latex"}
