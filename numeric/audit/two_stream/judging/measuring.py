"""The γ's that a solver's answers imply, which show a mistyped coefficient."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..cases.model import Model
from ..cases.response import DIRECT, Array, Layers, Media, response
from .evidence import Evidence

_NAMES = ("γ₁", "γ₂", "γ₃")
_STEPS, _NUDGE = 12, 1e-7  # of Gauss and Newton's method
_EXPLAINED = 0.01  # the part of the errors that the measured γ's may leave
_SHOWN = 3  # media


class Measurement(NamedTuple):
    """For each medium, a row of the solver's γ's and of a model's. There is no γ₃ without a beam."""

    media: Layers
    gammas: Array
    model: Model
    doubt: float  # of a γ, by the precision of the answers

    def beside(self, model: Model) -> "Measurement":
        """The same, set against another model."""
        return self._replace(model=model)

    @property
    def departure(self) -> float:
        """The largest difference from the model's γ's, beyond doubt."""
        return float(self._differences.max())

    @property
    def dissimilarity(self) -> float:
        """Least for the model of which the most γ's are met."""
        return float(np.log(self._differences + 1e-6).sum())

    def lines(self) -> Iterator[str]:
        """Which γ's differ, and their values in the media that show it best."""
        differences, expected = self._differences, _gammas(self.model.media(self.media))
        columns = np.flatnonzero(differences.max(axis=0) > self.departure / 1000)
        digits = int(np.clip(3 - np.log10(self.departure or 1e-12), 5, 14))
        for row in sorted(np.argsort(-differences.max(axis=1), kind="stable")[:_SHOWN]):
            medium = f"ω̃ = {self.media.omega[row]:g}, g = {self.media.g[row]:g}"
            medium += f", μ₀ = {self.media.mu0[row]:g}" * (2 in columns)
            pairs = (
                f"{_NAMES[i]} = {self.gammas[row, i]:.{digits}g}, not {expected[row, i]:.{digits}g}"
                for i in columns
            )
            yield f"At {medium}: {'; '.join(pairs)}."
        if same := [name for i, name in enumerate(_NAMES[: differences.shape[1]]) if i not in columns]:
            yield f"{' and '.join(same)} {'are' if len(same) > 1 else 'is'} as in {self.model.closure}."

    @property
    def _differences(self) -> Array:
        expected = _gammas(self.model.media(self.media))[:, : self.gammas.shape[1]]
        return np.maximum(0, abs(self.gammas - expected) - self.doubt)


def measure(ordinary: Evidence) -> Measurement | None:
    """From several thicknesses of each medium. None if no γ's give the solver's answers."""
    layers, cells = ordinary.layers, ordinary.answers.finite
    _, first, medium = np.unique(np.array(layers[1:4]), axis=1, return_index=True, return_inverse=True)
    count = 3 if (cells & DIRECT).any() else 2
    if np.bincount(medium, cells.sum(axis=1)).min() <= count:
        return None
    gammas = _gammas(ordinary.media)[first]
    for _ in range(_STEPS):
        residuals = _residuals(ordinary, gammas[medium])
        nudged = [_residuals(ordinary, gammas[medium] + _NUDGE * unit) for unit in np.eye(3)[:count]]
        slopes = (np.stack(nudged, axis=-1) - residuals[..., None]) / _NUDGE
        if not np.isfinite(slopes).all():
            return None
        for index, row in enumerate(gammas):
            own = medium == index
            step = np.linalg.lstsq(slopes[own].reshape(-1, count), -residuals[own].ravel(), rcond=1e-6)[0]
            row[:count] += step / max(1.0, 2 * abs(step).max())
    left = abs(_residuals(ordinary, gammas[medium]))[cells]
    errors, blur = (ordinary.errors / ordinary.unit)[cells], (ordinary.answers.blur / ordinary.unit)[cells]
    noise = 4 * ordinary.allowance.roundoff + blur.max()
    if left.max() > _EXPLAINED * errors.max() + noise:
        return None
    return Measurement(layers.at(first), gammas[:, :count], ordinary.model, 30 * float(left.max()))


def _gammas(media: Media) -> Array:
    return np.column_stack([media.gamma1, media.gamma2, media.gamma3])


def _residuals(ordinary: Evidence, gammas: Array) -> Array:
    gamma1, gamma2, gamma3 = gammas.T
    media = Media(ordinary.media.layers, gamma1 - gamma2, gamma2, gamma3, 1 - gamma3)
    with np.errstate(all="ignore"):
        outputs = response(media) * ordinary.model.factors(ordinary.layers)
    return np.where(ordinary.answers.finite, (outputs - ordinary.got) / ordinary.unit, 0.0)
