"""A table of layers, from its file to the documents of its columns."""

import math
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import warn
from ...problem.coordinates import Axis
from ..text import FilePath, printable
from .axes import frame_of, selected
from .codes import read_of_code
from .delimited import read_delimited
from .headers import Meaning
from .hints import Hints
from .netcdf import open_netcdf
from .roles import Roles, assign
from .stacking import Stack
from .variables import Contents, Variable, floats, listing
from .writing import Writer

_MOST_LOOKED_AT = 10**6  # values of a variable that is not used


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
        spare = [v.name for v in contents.variables if v.name in roles.unused and _may_be_g(v)]
    writer, heights = Writer(stack, frame.axis, folder, hints.normalize), None
    if levels := stack.heights():
        heights = Axis("altitude", tuple(math.nan if z is None else float(z) for z in levels[0]), levels[1])
    for doubt in _doubts(stack, spare * writer.isotropic_by_default, hints):
        warn(printable(f"{Path(path).name}: {doubt}"), UserWarning)
    members = frame.axis if frame.axis and len(frame.axis.values) > 1 else None
    parts = [*_summary(stack.count, frame.axis, roles), *contents.notes, *stack.notes, *writer.assumed]
    unused = [f"not used: {listing(roles.unused)}"] * bool(roles.unused)
    return Layers(writer, members, heights, f"{Path(path).name}: {'; '.join([*parts, *unused])}")


def _doubts(stack: Stack, spare: list[str], hints: Hints) -> Iterator[str]:
    """Where a likely misreading would still give a plausible answer. `spare` are columns that may be g."""
    if spare:
        yield (
            "nothing gives the phase function, so the layers scatter isotropically. "
            f"If it is in {listing(spare)}, add --use g=NAME; if not, --use phase=isotropic"
        )
    given = stack.roles.parts.get("", {}).get("tau")
    if given and "tau" not in hints.use and not given.name.lower().startswith(("d", "δ")):
        tau = floats(stack.arrays[Meaning("tau")][0])
        if len(tau) > 2 and tau[0] == 0 and (np.diff(tau) > 0).all():
            yield (
                f"{given.name} rises from 0, and is read as each layer's own thickness. If it is the depth "
                f"of each level, add --use cumulative={given.name}; if not, --use tau={given.name}"
            )


def _may_be_g(variable: Variable) -> bool:
    return variable.values.size <= _MOST_LOOKED_AT and bool((abs(floats(variable.array)) < 1).all())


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
