"""The response of a two-stream layer, as steps of arithmetic in which nothing cancels and nothing is clamped.

With x = τ/μ₀ and y = kτ, the textbook's formulas have 0/0 at k = 0, at x = y and in a thin layer. Each is a
divided difference of e⁻ᶻ in disguise. Where two nodes are close, these steps take it from

    (e⁻ᵃ − e⁻ᵇ)/(b − a) = (e⁻ᵃ + e⁻ᵇ)/2 / (1 + z²L),    z = b − a,    L = ((z/2)·coth(z/2) − 1)/z²,

whose L is smooth, and is a short continued fraction. So two exponentials and a root serve the whole layer.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import sympy
from sympy import Rational, Symbol, exp, sqrt

Expr = Any

ARGUMENTS = tau, omega, g, mu0, planck_top, planck_bottom = sympy.symbols(
    "tau omega g mu0 planck_top planck_bottom", real=True
)
OUTPUTS = ("r_diffuse", "t_diffuse", "r_direct", "t_direct", "t_total", "source_up", "source_down")
CLOSE = 2  # nodes this far apart have a difference that loses less than a bit

a, gamma2, gamma3, gamma4 = sympy.symbols("a gamma2 gamma3 gamma4", real=True)
coalbedo, k, x, y, ex, ey, gap, q, bend = sympy.symbols("coalbedo k x y ex ey gap q bend", real=True)
ends, stretch, mean_y, mean_2y, lost, bulge = sympy.symbols(
    "ends stretch mean_y mean_2y lost bulge", real=True
)
mean_xy, back, on, s, d, scale = sympy.symbols("mean_xy back on s d scale", real=True)
splitter = Symbol("splitter", real=True)  # 2^⌈bits/2⌉ + 1, which cuts a number into two halves


class Step(NamedTuple):
    """An assignment. `note` is a comment for the line above it, in ASCII for the compilers' sake."""

    name: Symbol
    value: Expr
    note: str = ""


class Branch(NamedTuple):
    """Two routes to the same values: one for `distance` < CLOSE, and one for the rest."""

    distance: Expr
    close: Sequence[Step]
    far: Sequence[Step]
    note: str


Program = Sequence[Step | Branch]


def exact_bend(square: Expr) -> Expr:
    """L of z², in the form that a proof can use."""
    z = sqrt(square)
    return (z / 2 * (1 + exp(-z)) / (1 - exp(-z)) - 1) / square


def rational_bend(bits: int) -> Callable[[Expr], Expr]:
    """L = 1/(12 + z²/(5 + z²/(28 + …))), Lambert's fraction, cut where it has the bits up to CLOSE."""

    def fraction(depth: int) -> Expr:
        tail: Expr = 2 * depth + 1
        for odd in range(2 * depth - 1, 1, -2):
            tail = odd + q / 4 / tail
        return 1 / (4 * tail)

    depth, true = 2, exact_bend(sympy.Integer(CLOSE**2))
    while abs(fraction(depth).subs(q, CLOSE**2) - true).evalf(5) > Rational(1, 2**bits * 8):
        depth += 1
    top, bottom = (sympy.Poly(part, q) for part in sympy.fraction(sympy.cancel(fraction(depth))))
    return lambda square: _horner(top, square, bottom.TC()) / _horner(bottom, square, bottom.TC())


def _horner(polynomial: Any, variable: Expr, norm: Expr) -> Expr:
    value = sympy.Integer(0)
    for coefficient in polynomial.all_coeffs():
        value = coefficient / norm + variable * value
    return value


def layer(bend_of: Callable[[Expr], Expr]) -> Program:
    """From the arguments and the closure's a = γ₁ − γ₂, γ₂, γ₃ and γ₄ to the outputs."""
    return [*_diffuse(bend_of), *_direct(bend_of), *_unscattered(), *_sources()]


def _diffuse(bend_of: Callable[[Expr], Expr]) -> Program:
    close = [
        Step(q, y**2),
        Step(bend, bend_of(q)),
        Step(stretch, 1 + q * bend),
        Step(mean_y, ends / stretch),
        Step(lost, y * mean_y),
        Step(bulge, lost**2 * (Rational(1, 4) - bend * stretch)),
    ]
    far = [
        Step(lost, 1 - ey),
        Step(mean_y, lost / y),
        Step(bulge, mean_y * ends - ey),
    ]
    note = "lost = 1 - ey, mean_y = lost/y and bulge = mean_y*ends - ey"
    return [
        Step(k, sqrt(a * (a + 2 * gamma2)), "Diffuse light"),
        Step(y, k * tau),
        Step(ey, exp(-y)),
        Step(ends, (1 + ey) / 2),
        Branch(y, close, far, note),
        Step(mean_2y, mean_y * ends),
        Step(s, tau * mean_2y),
        Step(d, (1 + ey**2) / 2 + (a + gamma2) * s),
        Step(Symbol("r_diffuse"), gamma2 * s / d),
        Step(Symbol("t_diffuse"), ey / d),
    ]


def _direct(bend_of: Callable[[Expr], Expr]) -> Program:
    close = [
        Step(q, gap**2),
        Step(bend, q * bend_of(q)),
        Step(mean_xy, (ex + ey) / (2 + 2 * bend)),
        Step(back, bulge + ey * (lost + mean_xy * (gap / 2 + bend))),
        Step(on, mean_xy * (gap / 2 - bend) + ex * (lost - bulge)),
    ]
    far = [
        Step(mean_xy, (ey - ex) / gap),
        Step(back, mean_2y - ey * mean_xy),
        Step(on, mean_xy - ex * mean_2y),
    ]
    note = "mean_xy = (ey - ex)/(x - y), back = mean_2y - ey*mean_xy and on = mean_xy - ex*mean_2y"
    ks, x_mean = sympy.symbols("ks x_mean", real=True)
    up = gamma3 * (ks + ey * x_mean) + (a * gamma3 + gamma2) * tau * back
    down = gamma4 * (ex * ks + x_mean) + (a * gamma4 + gamma2) * tau * on
    return [
        Step(x, tau / mu0, "The beam. Resonance is gap = 0, a point like any other"),
        Step(ex, exp(-x)),
        Step(gap, x - y),
        Branch(abs(gap), close, far, note),
        Step(ks, k * s),
        Step(x_mean, x * mean_xy),
        Step(scale, omega / (d * (1 + k * mu0))),
        Step(Symbol("r_direct"), scale * up),
        Step(Symbol("t_direct"), scale * down),
    ]


def _unscattered() -> Program:
    """The rounding of x would cost e⁻ˣ x roundoffs. Dekker's product finds it: `excess` is zero on paper."""
    wide, x_high, mu0_high, excess = sympy.symbols("wide x_high mu0_high excess", real=True)
    return [
        Step(wide, splitter * x, "What rounding took from x, which exp(-x) would magnify"),
        Step(x_high, wide - x),
        Step(x_high, wide - x_high),
        Step(wide, splitter * mu0),
        Step(mu0_high, wide - mu0),
        Step(mu0_high, wide - mu0_high),
        Step(excess, tau - x_high * mu0_high),
        Step(excess, excess - x_high * (mu0 - mu0_high) - mu0 * (x - x_high)),
        Step(Symbol("t_total"), Symbol("t_direct") + ex * (1 - excess / mu0)),
    ]


def _sources() -> Program:
    emitted, near, far = sympy.symbols("emitted near far", real=True)
    return [
        Step(emitted, a * tau * mean_y / 2, "Emission, as weights of B at the near and at the far face"),
        Step(near, (emitted * (1 + ey - mean_y) + lost**2 / 2 - bulge) / d),
        Step(far, (emitted * mean_y + bulge) / d),
        Step(Symbol("source_up"), planck_top * near + planck_bottom * far),
        Step(Symbol("source_down"), planck_bottom * near + planck_top * far),
    ]


def unrolled(program: Program, inputs: dict[Symbol, Expr], close: Iterable[bool]) -> dict[str, Expr]:
    """Each value as one formula of the inputs, along the routes that `close` picks at each branch."""
    known, choices = dict(inputs), iter(close)
    for part in program:
        for step in [part] if isinstance(part, Step) else part.close if next(choices) else part.far:
            known[step.name] = step.value.xreplace(known)
    return {name.name: value for name, value in known.items()}
