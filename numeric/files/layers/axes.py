"""Which axis of a file runs through the layers, and which through the wavelengths or other members."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...problem.coordinates import Axis
from ...problem.exact import quote, whole
from .headers import SIZES, SPECTRAL, VERTICAL, Meaning, meaning
from .roles import Roles
from .variables import ROW, Contents, Variable, floats, listing, matching


def selected(contents: Contents, select: Mapping[str, str], use: Mapping[str, str]) -> Contents:
    """Only the rows, or the places on an axis, at which each of these variables has its value."""
    for name, wanted in select.items():
        sizes = {axis: size for variable in contents.variables for axis, size in variable.sizes.items()}
        alike = (v for v in contents.variables if meaning(name) and meaning(v.name) == meaning(name))
        variable = contents.find(use.get(name, name)) or next(alike, None)
        if variable and len(variable.axes) == 1:
            contents = contents.taken(variable.axes[0], matching(variable.array, wanted, variable.name))
        elif name in sizes:
            if not 1 <= (place := whole(wanted, f"the place on the axis {name}")) <= sizes[name]:
                raise InputError(f"the axis {name} has the places 1 to {sizes[name]}, not {place}")
            contents = contents.taken(name, np.array([place - 1]))
        else:
            names = [*(v.name for v in contents.variables if len(v.axes) == 1), *(set(sizes) - {ROW})]
            raise InputError(f"it has no {quote(name)} to select by, only {listing(names)}")
    return contents


@dataclass(frozen=True)
class Frame:
    """Lays any variable out by member, then by row, and for moments by l. An axis that it lacks is 1 long."""

    axis: Axis | None  # of the members. A spectral one may have just one
    _members: str | None = None  # the file's name for it
    _rows: NDArray[np.intp] | None = None  # in text: the rows of each member

    def __call__(self, variable: Variable, *, moments: bool = False) -> NDArray[Any]:
        array, axes = variable.array, variable.axes
        if self._rows is not None and axes[:1] == (ROW,):
            return array[self._rows]
        others = [i for i, axis in enumerate(axes) if axis != self._members]
        orders = [i for i in others if not VERTICAL.match(axes[i])][-1:] if moments else []
        rows = [i for i in others if i not in orders and array.shape[i] > 1]
        if len(rows) > 1 or (moments and not orders):
            raise InputError(f"{variable.name} has the axes {', '.join(axes)}, which do not fit those of tau")
        places = [[i for i, axis in enumerate(axes) if axis == self._members], rows, *[orders] * moments]
        front = [i for place in places for i in place]
        shape = [array.shape[place[0]] if place else 1 for place in places]
        return np.moveaxis(array, front, range(len(front))).reshape(shape)


def frame_of(roles: Roles, contents: Contents) -> Frame:
    """The members are the wavelengths, or else the places on the one axis that is not the layers'."""
    role = next((role for role in SPECTRAL if role in roles.column), None)
    spectral = roles.column[role] if role else None
    sizes = [v for part in roles.parts.values() for role, v in part.items() if role in SIZES]
    lengths = {axis: size for v in sizes for axis, size in v.sizes.items()}
    if ROW in lengths:
        return _of_text(roles, contents, role, lengths[ROW])
    if spectral and len(spectral.axes) > 1:
        raise InputError(f"{spectral.name} must have one axis, not {', '.join(spectral.axes)}")
    members = spectral.axes[0] if spectral and spectral.axes else None
    free = [axis for axis, size in lengths.items() if size > 1 and axis != members]
    vertical = _vertical(roles, lengths, free)
    if len(free := [axis for axis in free if axis != vertical]) > (not spectral or spectral.values.size == 1):
        others = ", ".join(filter(None, [*free, members]))
        spare = min(free, key=_is_spectral)
        raise InputError(
            f"beside the layers, {sizes[0].name} has the axes {others}, and "
            f"only one may stay: add --select {spare}=VALUE"
        )
    if free:
        labels = next((v for v in contents.variables if v.axes == (free[0],) == (v.name,)), None)
        values = labels.array if labels else np.arange(1, lengths[free[0]] + 1)
        return Frame(_axis(free[0], values, labels.unit if labels else ""), free[0])
    return Frame(_axis(role, spectral.array.ravel(), spectral.unit) if role and spectral else None, members)


def _vertical(roles: Roles, lengths: Mapping[str, int], free: list[str]) -> str | None:
    told = roles.column.get("layer")
    if told and not told.name and str(told.values) not in lengths:
        raise InputError(f"tau has no axis {quote(str(told.values))} for the layers, only {listing(lengths)}")
    heights = [
        v for role, v in roles.column.items() if role.startswith(("height", "depth", "pressure", "thickness"))
    ]
    for fitting in (
        [axis for axis in lengths if told and axis in (*told.axes, str(told.values))],
        [axis for axis in lengths if any(v.axes == (axis,) for v in heights)],
        [axis for axis in lengths if VERTICAL.match(axis)],
        [axis for axis in free if any(v.values.size == lengths[axis] + 1 for v in heights)],
        free,
        [axis for axis in free if not _is_spectral(axis)],
    ):
        if len(fitting) == 1:
            return fitting[0]
    if free:
        raise InputError(f"which of the axes {', '.join(free)} runs through the layers? Add --use layer=AXIS")
    return None


def _is_spectral(axis: str) -> bool:
    return (meaning(axis) or meaning(axis.removeprefix("n")) or Meaning("")).role in SPECTRAL


def _of_text(roles: Roles, contents: Contents, role: str | None, count: int) -> Frame:
    """A table that is long has a row for each wavelength and layer."""
    spectral = roles.column[role] if role else None
    keys = np.broadcast_to(spectral.array if spectral else "", count)
    if spectral and role != "band" and np.isnan(floats(keys)).any():
        raise InputError(f"{spectral.name} has {quote(keys[np.isnan(floats(keys))][0])} for a number")
    keys = floats(keys) if spectral and role != "band" else keys
    counts = Counter(keys.tolist())
    if len(set(counts.values())) > 1:
        (most, many), *_, (least, few) = counts.most_common()
        raise InputError(f"it has {many} rows for the {role} {most}, but {few} for {least}")
    rows = np.argsort(np.unique(keys, return_inverse=True)[1], kind="stable").reshape(len(counts), -1)
    rows = rows[np.argsort(rows[:, 0])]
    _check_one_column(roles, contents, rows[0])
    frame = Frame(None, None, rows)
    return (
        replace(frame, axis=_axis(role, frame(spectral)[:, 0], spectral.unit)) if role and spectral else frame
    )


def _check_one_column(roles: Roles, contents: Contents, rows: NDArray[np.intp]) -> None:
    """Several columns of layers, one under the other, must not be taken for one tall column."""
    numbers = roles.column.get("layer")
    again = numbers and numbers.axes and len(set(numbers.array[rows])) < len(rows)
    unused = [variable for variable in contents.variables if variable.name in roles.unused] if again else []
    for variable in filter(None, [roles.column.get("case"), *unused]):
        labels = list(variable.array[rows]) if variable.axes else []
        if 1 < len(set(labels)) <= (len(rows) if again else len(rows) - 1):
            raise InputError(
                f"it holds a column of layers for each {variable.name} ({listing(labels)}): "
                f"choose one, as in --select {variable.name}={labels[0]}"
            )
    if numbers and again:
        raise InputError(f"its column {numbers.name} counts some layers twice: --select those that you want")


def _axis(name: str, values: NDArray[Any], unit: str) -> Axis:
    numbers = floats(values)
    return Axis(name, tuple((values if np.isnan(numbers).any() else numbers).tolist()), unit)
