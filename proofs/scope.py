"""What a claim assumes."""

from dataclasses import dataclass
from math import inf

import sympy
from sympy import Expr

from ..symbolic.relations import Relation
from ..symbolic.scalars import RANGES, n
from ..symbolic.typesetting import plain, scalar_latex
from .prover import NoProofError
from .prover.cases import linear
from .verdicts import ClaimError

MAX_N = 32


@dataclass(frozen=True)
class Scope:
    """The fields are the keywords of `claim`. `before` is the number of the first equation that its proof may not lean on."""

    n_min: int = 1
    n_max: int | None = None
    conservative: bool = False
    where: tuple[sympy.Rel, ...] = ()
    by: tuple[Relation, ...] = ()
    before: float = inf

    def __post_init__(self) -> None:
        sizes = self.n_min, self.n_min if self.n_max is None else self.n_max
        if not all(isinstance(size, int) for size in sizes) or not 1 <= sizes[0] <= sizes[1] <= MAX_N:
            raise ClaimError(f"n_min and n_max must be whole numbers with 1 ≤ n_min ≤ n_max ≤ {MAX_N}")
        if not all(isinstance(premise, Relation) for premise in self.by):
            raise ClaimError("by takes a list of equations")
        self.conditions()

    def conditions(self) -> list[Expr]:
        """`where`, as expressions that are ≥ 0."""
        facts = []
        for condition in self.where:
            try:
                gap = condition.gts - condition.lts
                if not {symbol for symbol, _ in linear(gap)[0]} <= {n, *RANGES}:
                    raise NoProofError
            except (AttributeError, NoProofError):
                raise ClaimError(
                    f"where takes bounds on the indices, such as l >= 2, not {condition}"
                ) from None
            facts.append(gap - int(condition.rel_op in "<>"))
        return facts

    def __str__(self) -> str:
        sizes = (
            [f"n ≥ {self.n_min}"] * (self.n_min > 1)
            if self.n_max is None
            else [sizes_text(self.n_min, self.n_max)]
        )
        bounds = [plain(scalar_latex(condition)) for condition in self.where]
        return ", ".join(["ω̃ = 1"] * self.conservative + sizes + bounds)


def sizes_text(first: int, last: int) -> str:
    return f"n = {first}" if first == last else f"n = {first} … {last}"
