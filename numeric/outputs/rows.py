"""A result as one plain table: a row for each member, level and direction."""

import csv
import re
from typing import Any, TextIO

import numpy as np

from .labelling import ANGLES, LEVEL, Array, Labelled

_FACTS = ("flux_unit", "streams", "solver")  # columns, not comments, so that every reader of CSV can open it


def write_csv(found: Labelled, file: TextIO) -> None:
    """A number is repeated along the axes that it lacks. With `digits`, all of them are written."""
    arrays = found.coordinates | found.quantities
    sizes = {
        axis: n for array in arrays.values() for axis, n in zip(array.axes, array.values.shape, strict=True)
    }
    sizes = {axis: sizes[axis] for axis in (*found.members, LEVEL, *ANGLES) if axis in sizes}
    columns = {}
    for name in dict.fromkeys([*found.members, LEVEL, *found.coordinates, *found.quantities]):
        array = arrays.get(name) or Array((name,), np.arange(sizes[name]))
        cells = {_header(name, array, found): _cells(array)}
        cells |= {} if array.errors is None else {f"{name}_{found.error_name}": array.errors}
        shape = [size if axis in array.axes else 1 for axis, size in sizes.items()]
        for header, texts in cells.items():
            columns[header] = np.broadcast_to(texts.reshape(shape), list(sizes.values())).flat
    writer, facts = csv.writer(file, lineterminator="\n"), [found.facts[name] for name in _FACTS]
    writer.writerow([*columns, *_FACTS])
    writer.writerows([*row, *facts] for row in zip(*columns.values(), strict=True))


def _header(name: str, array: Array, found: Labelled) -> str:
    """The user's own coordinates carry their units, as in altitude_km."""
    own = name in found.coordinates and name not in ("depth", *ANGLES)
    return re.sub(r"[^\w/^.-]+", "_", f"{name} {array.unit}".strip()) if own else name


def _cells(array: Array) -> Any:
    texts = np.frompyfunc(_text, 1, 1)(array.values) if array.texts is None else array.texts
    return np.asarray(texts, object)


def _text(value: Any) -> str:
    """A spreadsheet would run a member's name that starts like a formula."""
    if isinstance(value, str):
        return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + value
    return "" if value != value else repr(value)
