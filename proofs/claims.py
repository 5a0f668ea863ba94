"""The claim record, and the calls that declare one."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from .checks import Check
from .verdicts import ClaimError

Part = Check | Callable[[], Check | Iterable[Check]]


@dataclass(frozen=True)
class Correction:
    """What a wrong line should say, and what follows from the error."""

    statement: str
    parts: tuple[Part, ...]
    consequence: str
    latex: str = ""


@dataclass(frozen=True)
class Claim:
    """A statement, with the checks that decide it. `claim` makes one."""

    id: str
    statement: str
    parts: tuple[Part, ...]
    latex: str = ""
    remark: str = ""
    correction: Correction | None = None
    after: int | None = None
    label: str = ""
    section: str = ""

    @property
    def title(self) -> str:
        """(52), Fig. 3, or the id itself."""
        if self.id.isdecimal():
            return f"({self.id})"
        return f"Fig. {self.id[3:]}" if self.id.startswith("fig") and self.id[3:].isdecimal() else self.id

    @property
    def corrected(self) -> "Claim | None":
        """The corrected form of an erratum, as a claim of its own."""
        if (fix := self.correction) is None:
            return None
        return replace(
            self, statement=fix.statement, parts=fix.parts, latex=fix.latex, remark="", correction=None
        )

    def checks(self) -> list[Check]:
        """Its checks. This calls the parts that are functions, so it may take time."""
        checks: list[Check] = []
        for part in self.parts:
            made = part() if callable(part) else part
            checks += made if isinstance(made, Iterable) else [made]
        return checks

    def mutants(self) -> Iterator["Claim"]:
        """Claims that differ from what this one holds true by a sign, a factor or an index."""
        true = self.corrected or self
        for check in true.checks():
            for mutant in check.mutants():
                yield replace(true, parts=(mutant,))


_declared: ContextVar[list[Claim] | None] = ContextVar("declared", default=None)


@contextmanager
def recording() -> Iterator[list[Claim]]:
    """Collect every claim that is declared meanwhile, so that none is lost for want of a name."""
    claims: list[Claim] = []
    token = _declared.set(claims)
    try:
        yield claims
    finally:
        _declared.reset(token)


def claim(
    id: str,
    statement: str,
    *parts: Part,
    latex: str = "",
    remark: str = "",
    correction: Correction | None = None,
    after: int | None = None,
) -> Claim:
    """Declare a claim. Each part is a check, or a function that yields checks when the claim is run."""
    if not (isinstance(id, str) and id and isinstance(statement, str)):
        raise ClaimError("a claim begins with two strings, its id and its statement")
    made = Claim(id, statement, parts, latex, remark, correction, after)
    if (claims := _declared.get()) is not None:
        claims.append(made)
    return made


def corrected(statement: str, *parts: Part, consequence: str, latex: str = "") -> Correction:
    """The `correction` of a claim that is false as printed. `consequence`: does anything depend on it?"""
    return Correction(statement, parts, consequence, latex)
