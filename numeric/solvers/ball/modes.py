"""The penetration lengths (74), from enclosures of the eigenvalues of (a + b)(a − b), which are 1/λ²."""

from ...errors import InputError
from .arithmetic import Ball, acb_mat, arb, arb_mat
from .medium import Medium


def penetration_lengths(medium: Medium) -> list[Ball]:
    """All 2n, ascending. They are indeterminate until the precision proves them distinct and real."""
    n = medium.directions.n
    a, b = (arb_mat([values[:n] for values in rows[:n]]) for rows in (medium.a, medium.b))
    squares: list[Ball] = acb_mat((a + b) * (a - b)).eig(nonstop=True)
    if any(not x.imag.contains(0) or x.real < 0 for x in squares):
        raise InputError(
            f"some penetration lengths are not real: the phase function, cut off after {2 * n} moments, "
            "makes modes that oscillate; use more streams or delta-M scaling"
        )
    # The spectrum is its own conjugate. So an eigenvalue is real if its mirrored ball meets no other ball.
    real = all(sum(x.conjugate().overlaps(y) for y in squares) == 1 for x in squares)
    lengths = sorted((x.real.rsqrt() for x in squares if x.real > 0), key=lambda x: x.mid())
    if medium.conservative:
        lengths.append(arb.pos_inf())  # one eigenvalue is zero, as energy is conserved
    if not real or len(lengths) != n:
        return [arb.nan()] * (2 * n)
    return [-length for length in reversed(lengths)] + lengths
