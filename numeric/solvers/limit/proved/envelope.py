"""What bounds every phase function of a column: G of step 3, and the moments that a solve drops."""

from bisect import bisect_left
from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate
from typing import Any

import flint

from ....problem.phase import Phase
from ...ball.arithmetic import Ball, arb, ball

arb_poly: Any = flint.arb_poly

MOST_TERMS = 1500  # more moments than this would need more nodes than a solve may have


class Envelope:
    """Of some phase functions. Its balls are upper bounds, at any working precision."""

    def __init__(self, phases: Iterable[Phase]) -> None:
        self.phases = list(phases) or [Phase.isotropic()]
        self._tails: dict[Phase, list[Ball]] = {}

    @cached_property
    def peak(self) -> Ball:
        """G₀, which no |p| exceeds, whole or cut off."""
        return self.tail(0)

    def tail(self, terms: int) -> Ball:
        """Σ (2l+1)|p_l| over l ≥ terms."""
        tails = (
            sum(ball(share) * self._tail(part, terms) for share, part in phase.shares)
            for phase in self.phases
        )
        return max(tail.upper() for tail in tails)

    def terms_within(self, allowed: float) -> int | None:
        """The least even number of moments that leaves no more of a tail. None if they are too many."""
        counts = range(2, MOST_TERMS + 1, 2)
        place = bisect_left(counts, True, key=lambda terms: self.tail(terms) <= allowed)
        return counts[place] if place < len(counts) else None

    def majorant(self, terms: int) -> Any:
        """G as a polynomial in exp(η)."""
        moments = zip(*(phase.moments(terms) for phase in self.phases), strict=True)
        return arb_poly([ball((2 * l + 1) * max(map(abs, values))) for l, values in enumerate(moments)])

    def _tail(self, phase: Phase, terms: int) -> Ball:
        if phase.kind == "hg":
            g = abs(phase.parameters[0])
            return ball(g) ** terms * ball((2 * terms * (1 - g) + 1 + g) / (1 - g) ** 2)
        if phase not in self._tails:
            sizes = [ball((2 * l + 1) * abs(p)) for l, p in enumerate(phase.moments(int(phase.terms)))]
            self._tails[phase] = list(accumulate(reversed(sizes), initial=arb()))[::-1]
        return self._tails[phase][int(min(terms, phase.terms))]
