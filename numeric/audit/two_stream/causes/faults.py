"""The faults of public codes, each as the outputs that a solver with it would give."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...causes.kinds import TWO_STREAM, Cause
from ..cases.model import Model
from ..cases.response import (
    R_DIFFUSE,
    R_DIRECT,
    SOURCE_DOWN,
    SOURCE_UP,
    SOURCES,
    T_DIFFUSE,
    T_DIRECT,
    T_TOTAL,
    Array,
    Layers,
    response,
)

Predictor = Callable[[Model, Layers], Array]
_THIN = 0.1


class Fault(NamedTuple):
    """If it has a `distance`, it is a branch that is taken only where that is small."""

    cause: Cause
    predict: Predictor
    distance: Callable[[Layers], Array] | None = None


class Tampering(NamedTuple):
    """A fault with an amount of up to `most`. `exposure` is least in the layers that show it best."""

    kind: str
    text: str
    predict: Callable[[Array, Model, Layers], Array]
    exposure: Callable[[Layers], Array]
    most: float = 0.2

    def by(self, amount: float) -> Fault:
        """With that amount."""
        cause = Cause(self.kind, self.text.format(f"{amount:.3g}"))
        return Fault(cause, partial(self.predict, np.asarray(amount)))


def clip(bound: float, is_upper: bool) -> Fault:
    """Of every output."""
    cause = Cause("clipped", f"An output is clipped to at {'most' if is_upper else 'least'} {bound:.8g}.")
    limit = np.minimum if is_upper else np.maximum
    return Fault(cause, lambda model, layers: limit(model.estimate(layers), bound))


def cut_off(bound: float) -> Fault:
    """Of every output. The bound is the largest value that was seen to be cut, so the true one lies above."""

    def predict(model: Model, layers: Layers) -> Array:
        outputs = model.estimate(layers)
        return np.where(outputs < 2 * bound, 0.0, outputs)

    return Fault(
        Cause("cut-off", f"A cut-off: an output below about {bound:.0e} is clipped to zero."), predict
    )


def _k_floor(amount: Array, model: Model, layers: Layers) -> Array:
    """The textbook takes the sources from r and t, and so they follow the floor as those do."""
    media = model.media(layers)
    k = np.maximum(media.k, np.sqrt(amount))
    outputs, (tau, *_, top, bottom) = response(media, k), media.layers
    r, t, floored = outputs[:, R_DIFFUSE], outputs[:, T_DIFFUSE], (k > media.k) & (tau > 0)
    mean = (1 + r - t) / np.maximum(1e-100, tau * (media.gamma1 + media.gamma2))
    for column, near, far in (SOURCE_UP, top, bottom), (SOURCE_DOWN, bottom, top):
        outputs[floored, column] = (near * (1 - r - t) + (far - near) * (mean - t))[floored]
    return np.asarray(outputs * model.factors(layers))


def _gamma2_floor(amount: Array, model: Model, layers: Layers) -> Array:
    media = model.media(layers)
    raised = np.maximum(0, np.minimum(amount, media.gamma1) - media.gamma2)
    outputs = response(media._replace(a=media.a - raised, gamma2=media.gamma2 + raised))
    return np.asarray(outputs * model.factors(layers))


def _gamma3_clipped(model: Model, layers: Layers) -> Array:
    media = model.media(layers)
    outputs = response(media._replace(gamma3=media.gamma3.clip(0, 1), gamma4=media.gamma4.clip(0, 1)))
    return np.asarray(outputs * model.factors(layers))


def _clamp(
    name: str, text: str, change: Callable[[Array, Array], Array], side: int, most: float = 0.2
) -> Tampering:
    """Of an input, which its largest values show if `side` is 1, and its smallest if it is −1."""

    def predict(amount: Array, model: Model, layers: Layers) -> Array:
        return model.estimate(layers._replace(**{name: change(getattr(layers, name), amount)}))

    kind = "moved-mu0" if name == "mu0" else f"clamped-{name}"
    return Tampering(kind, text, predict, lambda layers: -side * getattr(layers, name), most)


def _below_one(values: Array, gap: Array) -> Array:
    return np.asarray(np.minimum(values, 1 - gap))


TAMPERINGS = (
    Tampering("k-floor", TWO_STREAM["k-floor"], _k_floor, lambda layers: -layers.omega),
    Tampering(
        "clamped-gamma", "A floor on γ₂: it is kept above {}.", _gamma2_floor, lambda layers: layers.omega
    ),
    _clamp("omega", "ω̃ is clamped to 1 − {}.", _below_one, 1),
    _clamp("omega", "ω̃ is dithered: lowered by the fraction {}.", lambda x, part: x * (1 - part), 1),
    _clamp("omega", "ω̃ is clamped to at least {}.", np.maximum, -1),
    _clamp("tau", "τ is clamped to at least {}.", np.maximum, -1),
    _clamp("tau", "A cap on τ: it is clamped to at most {}.", np.minimum, 1, most=1e8),
    _clamp("g", "g is clamped to 1 − {}.", _below_one, 1, most=0.5),
    _clamp("mu0", "μ₀ is clamped to at least {}.", np.maximum, -1),
)


def _within_budget(model: Model, layers: Layers) -> Array:
    """No flux is negative, and no more is scattered than the beam has lost."""
    media = model.media(layers)
    outputs, lost = np.maximum(response(media), 0), -np.expm1(-media.layers.tau / layers.mu0)
    outputs[:, R_DIRECT] = np.minimum(outputs[:, R_DIRECT], lost)
    outputs[:, T_DIRECT] = np.minimum(outputs[:, T_DIRECT], lost - outputs[:, R_DIRECT])
    outputs[:, T_TOTAL] = outputs[:, T_DIRECT] + media.beam
    return np.asarray(outputs * model.factors(layers))


def _in_unit_range(model: Model, layers: Layers) -> Array:
    outputs = np.clip(response(model.media(layers)), 0, np.where(SOURCES, np.inf, 1))
    return np.asarray(outputs * model.factors(layers))


def _to_first_order(model: Model, layers: Layers) -> Array:
    media = model.media(layers)
    tau, omega, _, mu0, top, bottom = media.layers
    up, down = (omega * share * tau / mu0 for share in (media.gamma3, media.gamma4))
    source = media.a * tau * (top + bottom) / 2
    outputs = [media.gamma2 * tau, 1 - media.gamma1 * tau, up, down, down + media.beam, source, source]
    return np.where(layers.tau[:, None] < _THIN, np.column_stack(outputs) * model.factors(layers), np.nan)


def _snapped(model: Model, layers: Layers) -> Array:
    return model.estimate(layers._replace(omega=np.where(layers.omega > 0.05, 1.0, layers.omega)))


def _exchanged(first: int, second: int, model: Model, layers: Layers) -> Array:
    outputs = model.estimate(layers)
    outputs[:, [first, second]] = outputs[:, [second, first]]
    return outputs


_CLIPPED = Cause("clipped", TWO_STREAM["clipped"])
FAULTS = (
    Fault(_CLIPPED, _in_unit_range),
    Fault(_CLIPPED, _within_budget),
    Fault(
        Cause("clamped-gamma", "γ₂ is clipped where it would be negative."),
        partial(_gamma2_floor, np.zeros(())),
    ),
    Fault(Cause("clamped-gamma", "γ₃ is clipped where it would be negative."), _gamma3_clipped),
    Fault(Cause("thin-switch", TWO_STREAM["thin-switch"]), _to_first_order, lambda layers: layers.tau),
    Fault(
        Cause("clamped-omega", "ω̃ is taken for 1 where it is not."), _snapped, lambda layers: 1 - layers.omega
    ),
    Fault(
        Cause("normalisation", "t_direct is the scattered light alone, and t_total has the beam too."),
        partial(_exchanged, T_DIRECT, T_TOTAL),
    ),
    Fault(
        Cause("normalisation", "The sources are exchanged: source_up leaves the top, where B is planck_top."),
        partial(_exchanged, SOURCE_UP, SOURCE_DOWN),
    ),
)
