"""Reference tables: made from a spec, and checked by making them again."""

from .check import Check, Difference, check_table
from .make import Summary, make_table

__all__ = ["Check", "Difference", "Summary", "check_table", "make_table"]
