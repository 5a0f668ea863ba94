"""A table of layers in CSV or in columns of text: its header, among titles and comments, and its rows."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import dropwhile, zip_longest

from ...errors import InputError
from ..rows import DELIMITERS, SPACES, Row, is_number, split_line, split_rows
from .headers import PHRASE, SIZES, meaning, order_of
from .variables import Contents, column

_HEAD = 200  # lines among which the header stands
_TRIAL = 20  # lines under it that must fit it
_LIST = re.compile(r"[,;]?\s+|[,;]")
_SUMMARY = re.compile(r"(total|sum|mean|average)\b.*", re.IGNORECASE)
_RULE = re.compile(r"[-=_]{3,}")
_LABELS = re.compile(
    r"^(col(umn)?s|fields|variables)\s*[:=]|(?<![^\s,;])\(?\d+[:)]\s*(?=[^\W\d])", re.IGNORECASE
)
_LEGEND = re.compile(r"[#!%\s]*col(?:umn)?\.?\s*(\d+)\s*[:=)-]\s*(\S.*)", re.IGNORECASE)


def read_delimited(lines: list[str], named: Collection[str]) -> Contents:
    """The columns. `named` are those of which the user has spoken, which also tell the header."""
    start, names, delimiter = _legend(lines) or _header(lines, named)
    rows = split_rows([""] * start + lines[start:], delimiter)
    if upright := _upright(lines):
        names, rows = upright
    if names and _is_open(names):  # the moments may be a list in one cell
        rows = [_unpacked(row) if len(row.cells) == len(names) else row for row in rows]
    commented = lines[start - 1].lstrip().startswith(("#", "!", "%")) if start else True
    units = _units(rows[0]) if rows and not commented else []  # under a comment, words are a title
    rows = _trimmed(rows, names)
    sums = [row for row in rows[-2:] if _SUMMARY.fullmatch(row.cells[0])]
    if not (rows := [row for row in rows if row not in sums]):
        raise InputError("there are no rows of numbers in it")
    if delimiter != "," and _has_index(names, rows):
        names, units = ["", *names], ["", *units]
    names = _widened(names, rows, delimiter)
    variables = [
        column(name or f"col{i + 1}", (_cell(row.cells, i) for row in rows), _cell(units, i))
        for i, name in enumerate(names)
    ]
    notes = tuple(f"line {row.line} ({row.cells[0]}) is no layer" for row in sums)
    return Contents(variables, column("line", (row.line for row in rows)), notes=notes)


def _trimmed(rows: list[Row], names: list[str]) -> list[Row]:
    """Without titles, rules, repeats of the header, the count of the rows, and remarks under the table."""
    rows = list(dropwhile(lambda row: not _is_data(row, names), rows))
    rows = [row for row in rows if row.cells != names and not all(map(_RULE.fullmatch, row.cells))]
    while rows and not _has_number(rows[-1]) and len(rows[-1].cells) == 1 < len(names):
        rows.pop()
    counted = len(rows) > 1 and rows[0].cells == [str(len(rows) - 1)] and len(rows[1].cells) > 1
    return rows[1:] if counted else rows


def _has_index(names: list[str], rows: list[Row]) -> bool:
    """pandas and R number the rows, in a first column that has no name."""
    numbers = [int(row.cells[0]) for row in rows if row.cells[0].isdecimal()]
    wider = all(len(row.cells) == len(names) + 1 for row in rows) and names and not _is_open(names)
    return bool(wider) and sorted(numbers) in (list(range(len(rows))), list(range(1, len(rows) + 1)))


def _legend(lines: list[str]) -> tuple[int, list[str], None] | None:
    """A header that gives a line to each column, as in "column 2: optical depth"."""
    found = [(n, match) for n, line in enumerate(lines[:_HEAD], 1) if (match := _LEGEND.match(line))]
    if len(found) < 2 or [int(match[1]) for _, match in found] != list(range(1, len(found) + 1)):
        return None
    names = [match[2].strip() for _, match in found]
    sized = any((known := meaning(name)) and known.role in SIZES for name in names)
    return (found[-1][0], names, None) if sized else None


def _header(lines: list[str], named: Collection[str]) -> tuple[int, list[str], str | None]:
    """The line that names the most of what we know and fits the rows under it, and their delimiter."""
    wanted = {name.lower() for name in named}

    def known(names: list[str]) -> float:
        found = [name for name in names if meaning(name) or order_of(name) or name.lower() in wanted]
        return len(found) - sum(map(is_number, names)) - len(names) / 100

    candidates = [
        (number, names, delimiter)
        for number, line in enumerate(lines[:_HEAD], 1)
        for names, delimiter in _readings(line)
        if not _has_number(Row(0, names)) or not is_number(next(filter(None, names)))
        if not any(map(is_number, names)) or known(names) > 0.5
    ]
    candidates.sort(key=lambda one: (known(one[1]), one[0]), reverse=True)
    for number, names, own in candidates:
        for delimiter in own, None:
            with suppress(InputError):
                if _fits(names, own, lines[number:], delimiter, known(names) > 0):
                    return number, names, delimiter
    sized = (one for one in candidates if any((m := meaning(name)) and m.role in SIZES for name in one[1]))
    return next((one for one in sized if known(one[1]) > len(one[1]) / 2), (0, [], None))


def _readings(line: str) -> Iterator[tuple[list[str], str]]:
    """The ways in which a line may be a list of names. Between spaces, a name may hold some itself."""
    line = _LABELS.sub("", line.strip("\r\n").lstrip("#!% "))
    for delimiter in DELIMITERS[:-1]:
        with suppress(InputError):
            if delimiter in line and (names := split_line(line, delimiter)):
                yield names, delimiter
    if line.strip() and not re.search("[,;|]", line):
        joined = PHRASE.sub(lambda phrase: phrase[0].replace(" ", "\0"), line)
        joined = re.sub(r"\s+(?=[(\[])", "\0", joined)
        for names in re.findall(r'"[^"]*"|\S+', joined), re.split(r"\s{2,}", line.strip()):
            yield [name.replace("\0", " ").strip('"') for name in names], SPACES


def _fits(names: list[str], own: str, below: list[str], delimiter: str | None, known: bool) -> bool:
    """Names that we do not know are a header only if the numbers follow at once."""
    first = [line for line in below[:_HEAD] if line.strip()][:_TRIAL]
    rows = split_rows(first, delimiter)
    data = [row for row in rows if _has_number(row)]
    if not data or not (known or data[0].line == 1) or rows.index(data[0]) > 2:
        return False
    width = max(len(row.cells) for row in data)
    if width > len(names):
        return _is_open(names)
    return width == len(names) or (own == delimiter != SPACES and width > 1)


def _upright(lines: list[str]) -> tuple[list[str], list[Row]] | None:
    """A table whose rows start with their names, and whose columns are the layers."""
    if not any(
        (m := meaning(re.split(r"[,;\t]|\s+(?=[\d.])", line)[0])) and m.role in SIZES
        for line in lines[:_HEAD]
    ):
        return None
    rows = [row for row in split_rows(lines) if _has_number(row)]
    if len(rows) < 2 or any(
        is_number(row.cells[0]) or not all(map(is_number, row.cells[1:])) for row in rows
    ):
        return None
    names, *layers = map(list, zip_longest(*(row.cells for row in rows), fillvalue=""))
    return names, [Row(rows[0].line, cells) for cells in layers]


def _units(row: Row) -> list[str]:
    """From a row under the header that holds no number."""
    cells = [] if _has_number(row) else [cell.strip("[]()") for cell in row.cells]
    return ["" if cell in ("-", "–") else cell for cell in cells]


def _unpacked(row: Row) -> Row:
    items = _LIST.split(row.cells[-1].strip("[]() "))
    return Row(row.line, row.cells[:-1] + items) if all(map(is_number, items)) else row


def _widened(names: list[str], rows: list[Row], delimiter: str | None) -> list[str]:
    """A name for each column. A last name such as "moments" stands for all that follow."""
    width = len(names) if names and not _is_open(names) else max(len(row.cells) for row in rows)
    for line, cells in rows:
        if len(cells) > width:
            hint = ": is a decimal comma taken for a delimiter?" * (delimiter == ",")
            raise InputError(f"line {line} has {len(cells)} cells, but the header has {width}{hint}")
    if names and _is_open(names):
        return names[:-1] + [f"{names[-1].strip('.… ')}_{l}" for l in range(width - len(names) + 1)]
    short = [row for row in rows[1:-1] if len(row.cells) < width]
    if short and delimiter in (SPACES, None) and not order_of("".join(names[-1:])):
        # Between spaces, nothing shows which cell is missing.
        raise InputError(f"line {short[0].line} has {len(short[0].cells)} cells, but others have {width}")
    return names or [""] * width


def _is_open(names: list[str]) -> bool:
    last = meaning(names[-1])
    return last is not None and last.role == "moments" and not order_of(names[-1])


def _is_data(row: Row, names: list[str]) -> bool:
    return _has_number(row) if names else 2 * sum(map(is_number, row.cells)) > len(row.cells)


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""
