"""JSON: one object, with a line for each row. Numbers are strings, which keep their digits."""

import json
from collections.abc import Iterable, Iterator

from ...errors import InputError
from ...files.rows import Row
from ..sheet import Fact, Part, Sheet

_LISTS = ("solver", "status", "conventions")


def write(sheet: Sheet) -> Iterator[str]:
    """The lines of the file."""
    head = dict(sheet.facts) | {key: [text for name, text in sheet.facts if name == key] for key in _LISTS}
    yield from json.dumps(head | {"problem": sheet.problem, "rows": []}, indent=2).splitlines()[:-2]
    line = '  "rows": ['
    for count, cells in enumerate(sheet.rows):
        yield line + "," * bool(count)
        line = f"    {json.dumps(dict(zip(sheet.header, cells, strict=True)))}"
    yield from [line, "  ]", "}"]


def read(lines: Iterable[str]) -> Iterator[Part]:
    """The facts and the rows. A row's place in the list stands for its line."""
    try:
        table = json.loads("\n".join(lines), parse_float=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None
    rows = table.pop("rows", [])
    for key, value in table.items():
        yield from (Fact(key, item) for item in (value if isinstance(value, list) else [value]))
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise InputError("rows must be a list of objects")
    header = list(dict.fromkeys(key for row in rows for key in row))
    if rows:
        yield Row(0, header)
    yield from (Row(i, [str(row.get(key, "")).strip() for key in header]) for i, row in enumerate(rows, 1))
