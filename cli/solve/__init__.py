"""`twonstream solve`: `solving` gives a `report` for JSON, which `lines` sets in `grids` for a person."""

from .solving import command

__all__ = ["command"]
