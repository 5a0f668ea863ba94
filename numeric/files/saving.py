"""Writing a file so that nobody sees half of it, and none is lost to it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError


def check_place(path: Path, force: bool) -> None:
    """Refuse a place that cannot take a file, or that has one, unless that is to be replaced."""
    if not path.parent.is_dir():
        raise InputError(f"there is no folder {path.parent}")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a plain file")
    if path.exists() and not force:
        raise InputError(f"{path} exists: choose another output, or add --force to replace it")
    if not os.access(folder := path.resolve().parent, os.W_OK):
        raise InputError(f"{path.name} cannot be written: the folder {folder} is read-only")


@contextmanager
def drafted(path: Path, force: bool) -> Iterator[Path]:
    """A place to write beside the file, which takes the file's name if all goes well."""
    check_place(path, force)
    target = path.resolve()
    draft = target.with_name(f".{target.name}.draft")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        check_place(path, force)  # it may have appeared in the meantime
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
