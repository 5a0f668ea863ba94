"""A table of layers in netCDF."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError
from ...extras import require
from ..text import FilePath
from .headers import Meaning, meaning
from .variables import Contents, Variable

_LIBRADTRAN = {"wvlmin", "wvlmax", "z", "wvl", "tau"}


@contextmanager
def open_netcdf(path: FilePath) -> Iterator[Contents]:
    """The variables, which can be read while the file is open. Fill values are NaN."""
    xarray, _ = require("xarray", "netcdf"), require("netCDF4", "netcdf")
    try:
        dataset = xarray.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"it cannot be read as netCDF, and may be damaged or cut short ({cause})") from None
    with dataset:
        variables = [
            Variable(
                str(name),
                tuple(map(str, variable.dims)),
                variable,
                str(variable.attrs.get("units", variable.attrs.get("unit", ""))),
                str(variable.attrs.get("long_name", variable.attrs.get("standard_name", ""))),
            )
            for name, variable in dataset.variables.items()
        ]
        if set(dataset.variables) == _LIBRADTRAN:
            note = "libRadtran's file of molecular absorption"
            yield Contents(variables, implied={"gas.tau": "tau"}, notes=(note,))
        else:
            sinking = [str(n) for n in dataset.variables if dataset[n].attrs.get("positive") == "down"]
            depths = [name for name in sinking if meaning(name) == Meaning("height") or name == "depth"]
            yield Contents(variables, implied={"depth": depths[0], "height": "none"} if depths else {})
