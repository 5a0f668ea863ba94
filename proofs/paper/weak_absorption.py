"""What the text and the summary say of the absorbing modes as ω̃ → 1."""

from collections.abc import Iterator

import sympy

from ...symbolic import bra, equal, eta, greater, kappa, ket, l, l2, mu, tau, tau_c, v
from ...symbolic.scalars import reference_depth
from .. import claim, close
from ..checks import Check
from ..limits import SMALL, left_modes, measured
from ..stating import assuming
from ..theorems import LINEAR_IN_ALBEDO, ByTheorem, Theorem
from . import SUMMARY

PAIRS = 3
NEARLY = 1 - SMALL
WHERE = f"at 1−ω̃ = 1e-20, n = {PAIRS}"
NEXT_ORDER = 100 * SMALL  # The corrections are of the order of 1 − ω̃.

# At ω̃ = 1, zero is a double eigenvalue of κ whose only eigenvector is |0).
JORDAN_CHAIN = [
    LINEAR_IN_ALBEDO,
    assuming(equal(kappa * ket(0), 0), conservative=True),
    assuming(equal(kappa * ket(1), 3 * eta[1] * ket(0)), conservative=True),
    greater(eta[1], 0),
]
SLOW_RATE = equal((bra(0) + 2 * bra(2)) * kappa**2, 3 * eta[0] * eta[1] * bra(0))


def slow_rates() -> Iterator[Check]:
    leading = sympy.sqrt(3 * eta[0] * eta[1])
    for place, sign, name in [(0, -1, "κ_1"), (-1, 1, "κ_2n")]:
        rate = measured(lambda point, place=place: point.spectrum[place][0], PAIRS, NEARLY)
        yield close(rate, measured(sign * leading, PAIRS, NEARLY), f"{name} {WHERE}", rel=NEXT_ORDER)


def left_bases() -> Iterator[Check]:
    leading = sympy.sqrt(3 * eta[1] / eta[0])
    for row, sign, name in [(0, -1, "⟨λ_1|1)"), (2 * PAIRS - 1, 1, "⟨λ_2n|1)")]:
        dipole = measured(lambda point, row=row: left_modes(point)[row, 1], PAIRS, NEARLY)
        yield close(dipole, measured(sign * leading, PAIRS, NEARLY), f"{name} {WHERE}", rel=NEXT_ORDER)


def directional_modes() -> Iterator[Check]:
    for i in range(2, 2 * PAIRS):
        for row in (2, 3):
            near = measured(lambda point, i=i, row=row: point.spectrum[i - 1][1][row, 0], PAIRS, NEARLY)
            limit = bra(row) * v(i).at(tau, reference_depth(i, tau_c))
            yield close(near, measured(limit, PAIRS), f"⟨{row}|λ_{i}) {WHERE}", rel=NEXT_ORDER)


claim(
    "divergence",
    "The left bases of the two slowest modes diverge as (1 − ω̃)^(−1/2).",
    ByTheorem(
        Theorem.PERTURBATION,
        [
            equal(bra(1) * kappa, eta[0] * bra(0)),
            equal((2 * l + 1) * bra(l) * mu * ket(l2), (2 * l2 + 1) * bra(l2) * mu * ket(l)),
            equal(mu * kappa, eta),
        ],
        [left_bases],
        so=(
            "A slow mode x has x₀ = ½, x₁ = η₀/(2κ_i), and x_l of the order of η₀ beyond. By the symmetry of μ, its "
            "left basis is (2l+1)·η_l·x_l over Σ (2l+1)·η_l·x_l², whose dipole part tends to ±√(3η₁/η₀)."
        ),
        leans_on=["slow-modes"],
    ),
    latex=r"\langle\lambda_{2n}|1) \sim \sqrt{\frac{3\eta_1}{1 - \tilde{\omega}}}",
    n_min=2,
    after=111,
)
claim(
    "slow-modes",
    "As ω̃ → 1, two penetration lengths diverge, one to −∞ and one to +∞.",
    ByTheorem(
        Theorem.PERTURBATION,
        [*JORDAN_CHAIN, SLOW_RATE],
        [slow_rates],
        so=(
            "Two eigenvalues tend to 0 and their eigenvectors to |0), so by the last hypothesis κ_i²/(3η₀η₁) tends "
            "to 1. They have opposite signs, since κ is odd under reflection."
        ),
        leans_on=["73", "odd-kappa"],
    ),
    latex=r"-\lambda_1 = \lambda_{2n} \sim \frac{1}{\sqrt{3\eta_1(1 - \tilde{\omega})}}",
    n_min=2,
    after=SUMMARY,
)
claim(
    "mode-limit",
    "As ω̃ → 1, the other modes tend to the directional bases at their reference depths.",
    ByTheorem(
        Theorem.PERTURBATION,
        JORDAN_CHAIN,
        [directional_modes],
        so="At ω̃ = 1 each κ_i is a simple eigenvalue of κ, with the eigenvector |v_i).",
        leans_on=["75", "86"],
    ),
    latex=r"|\lambda_i) \to |v_i(\tau_i))",
    n_min=2,
    after=SUMMARY,
)
