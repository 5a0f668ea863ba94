"""Files that are not text: which kind one is, and numpy's arrays as the lines that they would print as."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .text import MAX_FILE_BYTES, FilePath, read_lines

_MARKS = {b"\x93NUMPY": "npy", b"\x89HDF": "netcdf", b"CDF\x01": "netcdf", b"CDF\x02": "netcdf"}
_MARKS |= {b"CDF\x05": "netcdf"}


def binary_kind(path: FilePath) -> str | None:
    """ "npy" or "netcdf", by a file's first bytes, whatever its name. A pipe is left unread."""
    with suppress(OSError):  # reading it will name the cause
        if Path(path).is_file():
            with open(path, "rb") as file:
                head = file.read(8)
            return next((kind for mark, kind in _MARKS.items() if head.startswith(mark)), None)
    return None


def table_lines(path: FilePath, *, tall: bool = False) -> list[str]:
    """The lines of a text file, or the rows of a numpy array under the names of its fields.

    With `tall`, an array of two rows is two columns, unless each row starts with 1.
    """
    if binary_kind(path) != "npy":
        return list(read_lines(path))
    array = _loaded(path)
    if names := array.dtype.names:
        return ["\t".join(map(str, row)) for row in [names, *array.ravel().tolist()]]
    array = np.atleast_1d(array.squeeze())
    if array.ndim > 2:
        raise InputError(f"its array has the shape {array.shape}, but a table has one axis or two")
    if tall and array.ndim == 2 and len(array) == 2 and not np.allclose(array[:, 0], 1, atol=1e-3):
        array = array.T
    return ["\t".join(map(repr, np.atleast_1d(row).tolist())) for row in array]


def _loaded(path: FilePath) -> NDArray[Any]:
    try:
        array: NDArray[Any] = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError) as error:
        cause = "holds Python objects, which are never loaded" if "object" in str(error).lower() else None
        raise InputError(f"this numpy file {cause or 'is damaged or cut short'}") from None
    if array.nbytes > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
    if not array.dtype.names and array.dtype.kind not in "fiu":
        raise InputError(f"its array is of {array.dtype}, not of real numbers")
    return array
