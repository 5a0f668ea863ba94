"""Optional dependencies."""

from importlib import import_module
from types import ModuleType

from .errors import InputError


def require(module: str, extra: str) -> ModuleType:
    """Import a module that an extra brings, or say how to install it."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise InputError(
            f'{error.name} is not installed: run pip install ".[{extra}]" in your clone of twonstream'
        ) from error
