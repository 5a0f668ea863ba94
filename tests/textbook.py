"""A two-stream layer as Meador and Weaver (1980) and Toon et al. (1989) write it, with bits to waste.

It shares nothing with the code under test. Its poles are stepped around, by far less than any test can see.
"""

from fractions import Fraction

import mpmath

MP = mpmath.MPContext()
MP.prec = 700
NUDGE = MP.mpf(2) ** -200
CLOSURES = ["eddington", "pifm", "quadrature", "hemispheric", "diffusivity:1.66"]


def number(x):
    x = Fraction(x if isinstance(x, str | Fraction | int) else float(x))
    return MP.mpf(x.numerator) / x.denominator


def gammas(closure, w, g, mu0):
    if closure == "eddington":
        return (7 - w * (4 + 3 * g)) / 4, -(1 - w * (4 - 3 * g)) / 4, (2 - 3 * g * mu0) / 4
    if closure == "pifm":
        return (8 - w * (5 + 3 * g)) / 4, 3 * w * (1 - g) / 4, (2 - 3 * g * mu0) / 4
    root = MP.sqrt(3)
    d = {"quadrature": root, "hemispheric": 2}.get(closure) or number(closure.partition(":")[2])
    return d * (1 - w * (1 + g) / 2), d * w * (1 - g) / 2, (1 - root * g * mu0) / 2


def layer(closure, tau, omega, g, mu0=1, planck_top=0, planck_bottom=0):
    """The seven outputs, and k. `closure` is a name, or a function for the γ's."""
    tau, omega, g, mu0, top, bottom = map(number, (tau, omega, g, mu0, planck_top, planck_bottom))
    w = omega * (1 - NUDGE)
    g1, g2, g3 = closure(w, g, mu0) if callable(closure) else gammas(closure, w, g, mu0)
    mu0 *= 1 - NUDGE
    g4, k = 1 - g3, MP.sqrt(g1**2 - g2**2)
    e, beam, km = MP.exp(-k * tau), MP.exp(-tau / mu0), k * mu0
    d = k + g1 + (k - g1) * e**2
    r, t = g2 * (1 - e**2) / d, 2 * k * e / d
    a1, a2, scale = g1 * g4 + g2 * g3, g1 * g3 + g2 * g4, w / ((1 - km**2) * d)
    up = (1 - km) * (a2 + k * g3) - (1 + km) * (a2 - k * g3) * e**2 - 2 * k * (g3 - a2 * mu0) * e * beam
    down = ((1 + km) * (a1 + k * g4) - (1 - km) * (a1 - k * g4) * e**2) * beam - 2 * k * (g4 + a1 * mu0) * e
    z = (bottom - top) / (tau * (g1 + g2))
    return {
        "r_diffuse": r,
        "t_diffuse": t,
        "r_direct": scale * up,
        "t_direct": -scale * down,
        "t_total": beam - scale * down,
        "source_up": (top + z - r * (top - z) - t * (bottom + z)) * (omega < 1),
        "source_down": (bottom - z - r * (bottom + z) - t * (top - z)) * (omega < 1),
        "k": k,
    }
