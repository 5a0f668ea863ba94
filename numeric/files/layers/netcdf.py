"""A table of layers in netCDF, and what its attributes say by the CF conventions."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...extras import require
from ..text import FilePath
from .headers import PLACES, VERTICAL, Meaning, meaning
from .units import PRESSURE, metres
from .variables import Contents, Variable, listing

_LIBRADTRAN = {"wvlmin", "wvlmax", "z", "wvl", "tau"}
_RISING = "bottom_top"  # WRF's axis of layers, which has no coordinate


@contextmanager
def open_netcdf(path: FilePath) -> Iterator[Contents]:
    """The variables, which can be read while the file is open. Fill values are NaN."""
    xarray = require("xarray", "netcdf")
    try:
        dataset = xarray.open_dataset(
            path, engine="netcdf4", group=_group(path), decode_times=False, decode_timedelta=False
        )
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"it cannot be read as netCDF, and may be damaged or cut short ({cause})") from None
    with dataset:
        variables = [_variable(str(name), variable) for name, variable in dataset.variables.items()]
        if set(dataset.variables) == _LIBRADTRAN:
            note = "libRadtran's file of molecular absorption"
            yield Contents(variables, implied={"gas.tau": "tau"}, notes=(note,))
        else:
            yield _with_vertical(variables, dataset.sizes)


def _group(path: FilePath) -> str:
    """The first that holds variables."""
    with require("netCDF4", "netcdf").Dataset(path) as group:
        while not group.variables and group.groups:
            if len(group.groups) > 1:
                raise InputError(f"its variables lie in several groups ({listing(group.groups)}): save one")
            [group] = group.groups.values()
        return str(group.path)


def _variable(name: str, stored: Any) -> Variable:
    attributes = stored.attrs
    names = [str(attributes[key]) for key in ("long_name", "standard_name") if key in attributes]
    unit = str(attributes.get("units", attributes.get("unit", "")))
    return Variable(name, tuple(map(str, stored.dims)), stored, unit, next(filter(meaning, names), ""))


def _with_vertical(variables: list[Variable], sizes: Any) -> Contents:
    """A height may be a depth, and have bounds. A coordinate may be vertical by its attributes alone."""
    rows = [v for v in variables if len(v.axes) == 1 and v.values.size > 1]
    named = [v for v in variables if v.axes and _role(v) in PLACES]
    found = [(role, v) for v in rows if (role := _vertical_role(v)) and (not named or _role(v) == "height")]
    if not (found or named) and _RISING in sizes:
        counted = Variable(_RISING, (_RISING,), np.arange(sizes[_RISING]))
        return Contents([*variables, counted], implied={"height": _RISING})
    if not found:
        return Contents(variables)
    role, variable = max(found, key=lambda one: (one[0] == "height", "bounds" in one[1].values.attrs))
    if role != "height":
        return Contents(variables, implied={"height": "none", role: variable.name})
    faces = _faces(variable, variables)
    implied = {f"height_{face}": one.name for face, one in zip(("bottom", "top"), faces, strict=False)}
    return Contents([*variables, *faces], implied=implied | ({} if named else {"height": variable.name}))


def _role(variable: Variable) -> str:
    return (meaning(variable.name) or meaning(variable.description) or Meaning("")).role


def _vertical_role(variable: Variable) -> str | None:
    attributes = variable.values.attrs
    coordinate, sense = variable.axes == (variable.name,), str(attributes.get("positive")).lower()
    if coordinate and PRESSURE.fullmatch(variable.unit):
        return "pressure"
    if sense == "down" and (coordinate or _role(variable) == "height" or variable.name == "depth"):
        return "depth"
    if _role(variable) == "height" or (coordinate and sense == "up"):
        return "height"
    if variable.name == "depth" and metres(variable.unit):
        return "depth"
    vertical = VERTICAL.match(variable.name) or attributes.get("axis") == "Z"
    return "height" if coordinate and vertical and metres(variable.unit) else None


def _faces(height: Variable, variables: list[Variable]) -> list[Variable]:
    """Each layer's bottom and top, if the height has bounds."""
    for bounds in variables:
        if bounds.name == height.values.attrs.get("bounds") and bounds.values.shape == (
            height.values.size,
            2,
        ):
            return [
                replace(height, name=f"{bounds.name} {face}", values=end, joined=(bounds.name,))
                for face, end in zip(("bottom", "top"), np.sort(bounds.array).T, strict=True)
            ]
    return []
