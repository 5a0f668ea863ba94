"""What rounding does to the textbook's formulas. An error far past that was put there by a branch."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..cases.response import DIRECT, SOURCES, Array
from ..judging.evidence import Evidence

_MARGIN = 50  # roundoffs that the terms of a formula may gather before they cancel
RESONANT = 0.05  # the detuning within which the pole matters
_SLOW = 0.1  # the k below which 1 − e⁻²ʸ matters


class Noise(NamedTuple):
    """Absolute errors. Each adds one magnification to the last."""

    plain: Array  # of a difference of fluxes
    thin: Array  # in the sources, times dB/dτ
    slow: Array  # times 1/k
    resonant: Array  # in the beam's outputs, times 1/(1 − k²μ₀²)


@lru_cache(maxsize=4)
def noise(evidence: Evidence, roundoff: float) -> Noise:
    """For a solver with that roundoff."""
    media, layers = evidence.media, evidence.media.layers
    plain = _MARGIN * roundoff * evidence.unit
    step = abs(layers.planck_top - layers.planck_bottom) / np.maximum(1e-300, np.maximum(*layers[-2:]))
    slope = step / np.maximum(1e-100, layers.tau * (media.gamma1 + media.gamma2))
    thin = plain * (1 + SOURCES * slope[:, None])
    k = np.maximum(media.k, np.sqrt(roundoff) / 4)
    growth = np.where(k < _SLOW, 1 / (k * (1 + media.gamma1 * np.minimum(layers.tau, 1 / k))), 0)
    slow = thin * (1 + growth[:, None] / 4)
    pole = np.where(evidence.detuning < RESONANT, 1 / np.maximum(evidence.detuning, roundoff / 100), 0)
    return Noise(plain, thin, slow, slow * (1 + DIRECT * pole[:, None] / 4))
