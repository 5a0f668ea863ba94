"""The Gauss streams of one hemisphere, (14)–(22)."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ...problem.phase import Phase
from .arithmetic import Arithmetic, Array, floats
from .meter import Meter
from .spectrum import Medium, lengths


class Streams:
    """The n positive cosines, ascending, and their weights, which sum to 1."""

    def __init__(self, count: int, arithmetic: Arithmetic, meter: Meter) -> None:
        self._arithmetic = arithmetic
        clear = Medium(
            Phase.isotropic(), Fraction(0), count
        )  # η = 1, so its lengths are the eigenvalues of μ
        tables = []
        for block in meter.blocks(count // 2):
            with floats(arithmetic.bits):
                tables.append(np.array(list(legendre(lengths(clear, block, arithmetic.bits), count))))
        self.table: Array = np.hstack(tables)[:, ::-1]  # P_l(μ_i), a row for each l, in MPFR floats
        self.cosines, last = arithmetic.from_mpfr(self.table[[1, -1]])
        self.weights = 2 * (1 - self.cosines**2) / (last * count) ** 2  # (22), summed by Christoffel–Darboux
        self.fluxes = self.weights * self.cosines * (2 * arithmetic.mp.pi)  # of a unit intensity, (38)

    def slants(self, s: Fraction) -> Array:
        """The optical path of each stream through a thickness s."""
        paths: Array = 1 / self.cosines * self._arithmetic.number(s)
        return paths

    @cached_property
    def projection(self) -> Array:
        """w_i·P_l(μ_i)/2 of (17), which takes intensities to moments."""
        matrix: Array = self._arithmetic.from_mpfr(self.table) * (self.weights / 2)
        return matrix


def legendre(mu: Any, count: int) -> Iterator[Any]:
    """P_0(μ) … P_(count−1)(μ), by (11), in the arithmetic of μ."""
    before, polynomial = mu * 0, mu**0
    for l in range(count):
        yield polynomial
        before, polynomial = polynomial, (mu * polynomial * (2 * l + 1) - before * l) / (l + 1)
