"""A table of layers, from its file to the documents of its columns."""

import math
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from ...errors import warn
from ...problem.coordinates import Axis
from ..text import FilePath, printable
from .axes import frame_of, selected
from .codes import read_of_code
from .delimited import read_delimited
from .doubts import doubts
from .hints import Hints
from .netcdf import open_netcdf
from .roles import Roles, assign
from .stacking import Stack
from .variables import Contents, listing
from .writing import Writer


@dataclass(frozen=True)
class Layers:
    """A table that has been understood."""

    writer: Writer
    members: Axis | None  # if there are several
    heights: Axis | None
    note: str  # how it was understood


def read_layers(path: FilePath, lines: list[str] | None, hints: Hints) -> Layers:
    """From the lines of a file, or without them from its netCDF. Call it under `blaming(path)`."""
    folder = Path(path).parent
    with open_netcdf(path) if lines is None else nullcontext(_of_text(lines, folder, hints)) as whole:
        contents = selected(whole, hints.select, hints.use)
        roles = assign(contents, hints.use)
        frame = frame_of(roles, contents)
        stack = Stack.of(roles, frame, contents.lines)
        writer, heights = Writer(stack, frame.axis, folder, hints.normalize), None
        spare = [variable for variable in contents.variables if variable.name in roles.unused]
        for doubt in doubts(stack, frame, spare, hints.use, writer.isotropic_by_default):
            warn(printable(f"{Path(path).name}: {doubt}"), UserWarning)
    if levels := stack.heights():
        heights = Axis("altitude", tuple(math.nan if z is None else float(z) for z in levels[0]), levels[1])
    members = frame.axis if frame.axis and len(frame.axis.values) > 1 else None
    parts = [*_summary(stack.count, frame.axis, roles), *contents.notes, *stack.notes, *writer.assumed]
    unused = [f"not used: {listing(roles.unused)}"] * bool(roles.unused)
    return Layers(writer, members, heights, f"{Path(path).name}: {'; '.join([*parts, *unused])}")


def _of_text(lines: list[str], folder: Path, hints: Hints) -> Contents:
    return read_of_code(lines, folder) or read_delimited(lines, [*hints.use.values(), *hints.select])


def _short(key: str, value: str) -> str:
    return Path(value).name if key.endswith("phase") and ":" not in value[2:] else value


def _summary(count: int, axis: Axis | None, roles: Roles) -> Iterator[str]:
    members = ""
    if axis:
        ends = " to ".join(dict.fromkeys([axis.label(0), axis.label(-1)]))
        members = f" at {axis.name} {ends}" + f" ({len(axis.values)} values)" * (len(axis.values) > 1)
    yield f"{count} layer{'s' * (count > 1)}{members}"
    said = (
        (key, variable.name or _short(key, str(variable.values)))
        for key, variable in roles
        if key not in ("layer", "case")
    )
    yield ", ".join(key if name == key else f"{key} = {name}" for key, name in said)
