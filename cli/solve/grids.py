"""Text in columns, for a terminal."""

import shutil
import textwrap
from collections.abc import Iterable, Iterator, Mapping

import click

from twonstream.numeric.files.text import printable

Columns = Mapping[str, Iterable[str]]


def paragraphs(facts: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Each text beside its name, wrapped."""
    for name, text in facts:
        lines = textwrap.wrap(
            printable(text), max(_width() - 9, 20), break_long_words=False, break_on_hyphens=False
        )
        yield f"{name:9}" + ("\n" + " " * 9).join(lines)


def fits(columns: Columns) -> bool:
    """Whether they stand side by side in the terminal."""
    return sum(max(map(len, [name, *cells])) + 2 for name, cells in columns.items()) - 2 <= _width()


def grid(stub: Columns, columns: Columns, title: str = "") -> Iterator[str]:
    """Columns side by side, in as many blocks as the terminal's width demands, each after the stub."""
    blocks: list[dict[str, Iterable[str]]] = []
    for name, cells in columns.items():
        if not blocks or not fits(blocks[-1] | {name: cells}):
            blocks.append(dict(stub))
        blocks[-1][name] = cells
    for number, block in enumerate(blocks):
        padded = (_padded([name, *cells]) for name, cells in block.items())
        header, *rows = (printable("".join(cells)).rstrip() for cells in zip(*padded, strict=True))
        yield ""
        if title and not number:
            yield click.style(title, bold=True)
        yield from [click.style(header, bold=True), *rows]


def _padded(cells: list[str]) -> list[str]:
    width = max(map(len, cells)) + 2
    return [cell.ljust(width) for cell in cells]


def _width() -> int:
    return shutil.get_terminal_size().columns
