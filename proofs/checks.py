"""What all checks have in common, and the two that compute nothing."""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from .verdicts import Finding, Verdict, refuted


class Check(ABC):
    """One thing that a claim asserts. Its kind sets the best verdict that it can earn."""

    @abstractmethod
    def run(self) -> Finding:
        """Decide it."""

    def mutants(self) -> Iterator["Check"]:
        """Copies with a sign, a factor or an index changed, each of which should be refuted."""
        return iter(())

    def latex(self) -> str:
        """The formula that is checked, where there is one."""
        return ""


@dataclass(frozen=True)
class Implemented(Check):
    """A definition is in order if the code that it points to exists."""

    code: str

    def run(self) -> Finding:
        try:
            pkgutil.resolve_name(self.code)
        except (ImportError, AttributeError):
            return refuted(f"{self.code} does not exist.")
        return Finding(Verdict.DEFINITION, (f"Implemented by {self.code}.",))


@dataclass(frozen=True)
class Meaningless(Check):
    """The printed side of an erratum whose line cannot be evaluated: the reason is the counterexample."""

    reason: str

    def run(self) -> Finding:
        return refuted(self.reason)
