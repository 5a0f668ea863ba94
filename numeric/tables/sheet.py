"""A table as text, apart from any format: what each format writes, and what it reads back."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..files.documents import Document
from ..files.rows import Row

MARK = "twonstream-table"
FORMAT = f"{MARK} 1"
UNTITLED = "Reference table"


class Fact(NamedTuple):
    """A line of the heading. A key may come several times."""

    key: str
    value: Any  # text; the "problem" is its lines of TOML or, from JSON, the document


Part = Fact | Row  # a reader yields these; the first row is the header


@dataclass(frozen=True)
class Sheet:
    """All that a writer needs. The rows can be read once."""

    facts: list[Fact]
    problem: Document
    header: list[str]
    widths: list[int]  # the longest text in each column
    rows: Iterable[list[str]]

    @property
    def title(self) -> str:
        """The user's, or a plain one."""
        return str(dict(self.facts).get("title", UNTITLED))
