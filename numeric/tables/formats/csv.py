"""CSV, under a heading of comments."""

import re
from collections.abc import Iterable, Iterator

from ...files.documents import toml_lines
from ...files.rows import DELIMITERS, Row, is_number, split_line
from ..sheet import Fact, Part, Sheet

_FACT = re.compile(r'\s*"?#\s*([a-z]+):')
_IGNORED = re.compile(r'\s*"?(#|sep=|```)|[\s,;|"]*$')
# A spreadsheet splits a comment into cells too, and would run one that starts like a formula.
_FORMULA = re.compile(r'(?<=[,;])(?=["=+@]|-(?![\d./:xe%-]*(?:[, ]|$)))')


def write(sheet: Sheet) -> Iterator[str]:
    """The lines of the file."""
    for key, text in [*sheet.facts, *(("problem", line) for line in toml_lines(sheet.problem))]:
        yield f"# {key}: {_FORMULA.sub(' ', text)}"
    yield ",".join(sheet.header)
    for cells in sheet.rows:
        yield ",".join('"{}"'.format(c.replace('"', '""')) if "," in c or '"' in c else c for c in cells)


def read(lines: Iterable[str]) -> Iterator[Part]:
    """The facts and the rows, also as a spreadsheet saves them again."""
    delimiter = None
    for number, line in enumerate(lines, 1):
        if fact := _FACT.match(line):
            yield Fact(fact[1], _rejoined(line).partition(":")[2].strip())
        elif not _IGNORED.match(line):
            if delimiter is None:
                delimiter = next((d for d in DELIMITERS if "solver" in split_line(line.lower(), d)), None)
            if delimiter is not None:
                cells = split_line(line, delimiter)
                yield Row(number, [cell.replace(",", ".") if is_number(cell) else cell for cell in cells])


def _rejoined(line: str) -> str:
    """A comment whose commas were taken for delimiters. The problem's last comma on a line must stay."""
    if "problem:" not in line:
        return line.rstrip(',;\t"')
    text = re.sub(r"[,;\t|]+", ",", line.replace('"', "")).rstrip()
    return text.rstrip(",") + "," * (text.count("[") > text.count("]") or not re.search(r"[=\]]", text))
