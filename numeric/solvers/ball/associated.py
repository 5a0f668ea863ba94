"""Λ_l^m = √((l−m)!/(l+m)!)·P_l^m, which stands for P_l in the Fourier mode m. It never exceeds 1."""

from collections.abc import Callable, Sequence

from flint import ctx

from ..flint_precision import working_precision
from .arithmetic import Ball, arb


def associated(cosines: Callable[[], Sequence[Ball]], order: int, terms: int) -> list[list[Ball]]:
    """Λ_l^m for l < terms, with a row for each cosine. It is zero for l < m.

    The recurrence widens a ball by up to two bits a step. So it runs with that many more, and the cosines
    are made at that precision.
    """
    with working_precision(ctx.prec + 2 * terms + 16):
        roots = [arb(l * l - order * order).sqrt() for l in range(order, terms)]
        steps = [
            ((2 * l + 1) / b, a / b) for l, a, b in zip(range(order, terms), roots, roots[1:], strict=False)
        ]
        first = arb.bin_uiui(2 * order, order).sqrt() / 2**order
        rows = [_row(mu, first * _sine(mu) ** order, steps) for mu in cosines()]
    return [([arb()] * order + [+x for x in values])[:terms] for values in rows]


def _sine(mu: Ball) -> Ball:
    return ((1 - mu) * (1 + mu)).nonnegative_part().sqrt()


def _row(mu: Ball, first: Ball, steps: list[tuple[Ball, Ball]]) -> list[Ball]:
    values = [arb(), first]
    for rising, falling in steps:
        values.append(rising * mu * values[-1] - falling * values[-2])
    return values[1:]
