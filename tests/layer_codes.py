"""Two-stream layer functions as their authors write them: sound, or with the faults of public codes."""

import math
from types import SimpleNamespace

import numpy as np
import textbook
from generated import routine

OUTPUTS = ("r_diffuse", "t_diffuse", "r_direct", "t_direct", "t_total", "source_up", "source_down")


def exact(closure):
    """Right to the last bit, and slow."""

    def layer(tau, omega, g, mu0, planck_top, planck_bottom):
        if not tau:
            return dict(zip(OUTPUTS, (0, 1, 0, 0, 1, 0, 0), strict=True))
        outputs = textbook.layer(closure, tau, omega, g, mu0, planck_top, planck_bottom)
        return {name: type(tau)(float(outputs[name])) for name in OUTPUTS}

    return layer


def pifm(omega, g, mu0):
    return (8 - omega * (5 + 3 * g)) / 4, 3 * omega * (1 - g) / 4, (2 - 3 * g * mu0) / 4


def diffusivity(d, omega, g, mu0):
    return d * (1 - omega * (1 + g) / 2), d * omega * (1 - g) / 2, (1 - math.sqrt(3) * g * mu0) / 2


def plain(gammas=pifm, floor=0.0, guard=0.0, cap=math.inf):
    """Meador and Weaver's formulas as they stand, in the precision of the arguments."""

    def layer(tau, omega, g, mu0, planck_top, planck_bottom):
        g1, g2, g3 = gammas(omega, g, mu0)
        g4, k = 1 - g3, np.sqrt(np.maximum((g1 - g2) * (g1 + g2), floor))
        e, beam, km = np.exp(-np.minimum(k * tau, cap)), np.exp(-tau / mu0), k * mu0
        d = k * (1 + e**2) + g1 * (1 - e**2)
        r, t = g2 * (1 - e**2) / d, 2 * k * e / d
        a1, a2, pole = g1 * g4 + g2 * g3, g1 * g3 + g2 * g4, 1 - km**2
        scale = omega / (d * (pole if abs(pole) >= guard else guard))
        up = (1 - km) * (a2 + k * g3) - (1 + km) * (a2 - k * g3) * e**2 - 2 * k * (g3 - a2 * mu0) * e * beam
        down = (
            2 * k * (g4 + a1 * mu0) * e - ((1 + km) * (a1 + k * g4) - (1 - km) * (a1 - k * g4) * e**2) * beam
        )
        z = (planck_bottom - planck_top) / (tau * (g1 + g2)) if tau > 0 else 0
        rising = planck_top + z - r * (planck_top - z) - t * (planck_bottom + z)
        falling = planck_bottom - z - r * (planck_bottom + z) - t * (planck_top - z)
        values = r, t, scale * up, scale * down, scale * down + beam, rising, falling
        return dict(zip(OUTPUTS, values, strict=True))

    return layer


def sound(closure):
    """The generated routine, which takes arrays too."""
    return routine(closure, "python")


def changed(solver, change):
    """With the outputs that `change(inputs, outputs)` gives in place of its own."""

    def layer(**inputs):
        outputs = solver(**inputs)
        return outputs | change(SimpleNamespace(**inputs), outputs)

    return layer


def within(region, faulty, solver, names):
    """With those outputs from another solver, for the inputs in a region."""
    return changed(
        solver, lambda x, _: {name: faulty(**vars(x))[name] for name in names} if region(x) else {}
    )
