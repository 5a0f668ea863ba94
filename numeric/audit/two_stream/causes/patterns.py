"""Causes that the place and the size of the errors suggest."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...causes.kinds import TWO_STREAM, Cause
from ..cases.response import DIRECT, OUTPUTS, SOURCES, T_DIRECT, T_TOTAL, TRANSMITTED, Array
from ..judging.evidence import Evidence
from .rounding import RESONANT, noise
from .rules import SUPPORT, Rule

_ALL = np.ones(len(OUTPUTS), bool)
_ENRICHED = 4  # times as many failures within a region as outside it


class _Region(NamedTuple):
    """Where `distance` is small: at most `limit`."""

    kind: str
    distance: Callable[[Evidence], Array]
    limit: float
    outputs: Array = _ALL


_REGIONS = (
    _Region("resonance-guard", lambda e: e.detuning, 0.15, DIRECT),
    _Region("thin-switch", lambda e: e.layers.tau, 0.2),
    _Region("conservative", lambda e: 1 - e.layers.omega, 0.02),
    _Region("grazing-beam", lambda e: e.layers.mu0, 0.1, DIRECT),
    _Region("weak-scattering", lambda e: e.layers.omega, 0.02),
    _Region("thick-layer", lambda e: 1 / (e.layers.tau + 1e-30), 0.2),
)


def named(kind: str, covers: Callable[[Evidence], Array]) -> Rule:
    """With the usual sentence of its kind."""
    return Rule(Cause(kind, TWO_STREAM[kind]), covers)


def is_telling(roundoff: float, evidence: Evidence) -> Array:
    """Errors that rounding cannot have caused."""
    return np.asarray(evidence.errors > noise(evidence, roundoff).resonant + evidence.answers.blur)


def conservative_emission() -> Rule:
    """A layer that absorbs nothing emits nothing, in every closure."""
    return named("conservative-emission", lambda e: SOURCES & (e.layers.omega == 1)[:, None])


def negative_flux() -> Rule:
    """Unless the closure's is negative too. At resonance the sign is chance."""

    def covers(e: Evidence) -> Array:
        return np.asarray((e.got < 0) & (e.truth >= 0) & ~(DIRECT & (e.detuning < RESONANT)[:, None]))

    return named("negative-flux", covers)


def deep_layers(evidence: Evidence, left: Array, roundoff: float) -> Iterator[Rule]:
    """A cap on the exponent leaves light where there should be none, and a cut-off none where there is."""
    finite, got, true = evidence.answers.finite & TRANSMITTED, evidence.got / evidence.unit, evidence.truth
    opaque = finite & (true == 0) & ~evidence.is_zero
    if (levels := got[_mostly(left & (got > 0) & (got < 1e-2), opaque)]).size:
        level = float(np.median(levels))
        cause = Cause("exponent-cap", TWO_STREAM["exponent-cap"].format(f"{level:.0e}"))
        yield Rule(cause, partial(_capped, level, float(np.quantile(levels, 0.9)), roundoff))
    faint = finite & (abs(true) > 1e3 * evidence.allowed.clip(max=evidence.allowance.underflow))
    if _mostly(left & (got == 0), faint & (_decay(evidence, np.minimum) > 30)).any():
        yield named("cut-off", lambda e: TRANSMITTED & (e.got == 0) & (_decay(e, np.maximum) > 3))


def _mostly(cells: Array, among: Array) -> Array:
    """Those that are `among` the others, in the outputs where they are most of them."""
    count = (cells & among).sum(axis=0)
    return np.asarray(cells & among & (count >= SUPPORT) & (count > 0.7 * among.sum(axis=0)))


def _decay(evidence: Evidence, pick: Callable[[Array, Array], Array]) -> Array:
    """kτ for diffuse light, and for the beam's outputs one of that and τ/μ₀."""
    tau = evidence.media.layers.tau
    diffuse = evidence.media.k * tau
    return np.where(DIRECT, pick(diffuse, tau / evidence.layers.mu0)[:, None], diffuse[:, None])


def _capped(level: float, most: float, roundoff: float, evidence: Evidence) -> Array:
    deep = _decay(evidence, np.maximum) > -np.log(level) / 2
    small = evidence.errors < 1e3 * most * evidence.unit
    return np.asarray(deep & small & (TRANSMITTED | is_telling(roundoff, evidence)))


def beers_law(evidence: Evidence, left: Array, roundoff: float, fits: bool) -> Iterator[Rule]:
    """Shown by t_total − t_direct, if the delta scaling is known, and by t_total where nothing scatters."""

    def shown(e: Evidence) -> Array:
        beam = e.media.beam * e.model.factors(e.layers)[:, T_TOTAL]
        clear = (e.layers.omega == 0) & (e.detuning > RESONANT)
        both = e.answers.finite[:, T_DIRECT] & (fits | clear)
        with np.errstate(invalid="ignore"):
            lacking = abs(e.got[:, T_TOTAL] - e.got[:, T_DIRECT] - beam) > e.errors[:, T_TOTAL] / 2
        return np.asarray(np.where(both, lacking, clear)[:, None] & total & is_telling(roundoff, e))

    total = np.arange(len(OUTPUTS)) == T_TOTAL
    if (count := (left & shown(evidence)).sum()) >= SUPPORT:
        yield named("beers-law", shown)
        alone = not evidence.answers.finite[:, T_DIRECT].any()
        if alone and count > (evidence.wrong[:, T_TOTAL] & (evidence.layers.omega == 0)).sum() / 2:
            yield named("beers-law", lambda e: total & (e.errors <= 2 * _beam_error_bound(e)))


def _beam_error_bound(evidence: Evidence) -> Array:
    """Without t_direct: an error that the beam alone could make, since it is no larger than the beam."""
    return np.asarray(evidence.media.beam[:, None] * evidence.unit)


def branches(evidence: Evidence, left: Array, roundoff: float) -> Iterator[Rule]:
    """The regions in which telling errors gather, the one that holds them best first."""
    left, found = left & is_telling(roundoff, evidence), []
    while left.any():
        score, region, bound = max(
            (_best_bound(r, evidence, left) for r in _REGIONS), key=lambda best: best[0]
        )
        if not score:
            break
        found.append((region, bound, left.any(axis=0)))
        yield named(region.kind, partial(_within, region, bound, roundoff))
        left = left & ~_within(region, bound, roundoff, evidence)
    for region, bound, outputs in found:
        yield named(region.kind, partial(_within, region, region.limit, roundoff))
        if region.kind == "thin-switch":  # the thinnest layers, whose whole answer is below the rounding
            yield named(region.kind, partial(_dropped, bound, outputs))


def _best_bound(region: _Region, evidence: Evidence, left: Array) -> tuple[float, _Region, float]:
    """The bound on the distance that best parts the failing layers from the rest, by its F-score."""
    tried = (evidence.answers.finite & left.any(axis=0)).any(axis=1)
    distances = region.distance(evidence)[tried]
    order = np.argsort(distances, kind="stable")
    distances, hits = distances[order], (left & region.outputs).any(axis=1)[tried][order].cumsum()
    sizes, failing = np.arange(1, len(hits) + 1), left.any(axis=1).sum()
    rest = (failing - hits) / np.maximum(1, len(hits) - sizes)
    is_last = np.append(distances[1:] > distances[:-1], True)
    valid = is_last & (distances <= region.limit) & (hits >= 2) & (hits / sizes > _ENRICHED * rest)
    scores = np.where(valid, hits / (sizes + failing), 0)
    return float(scores.max()), region, float(distances[scores.argmax()])


def _within(region: _Region, bound: float, roundoff: float, evidence: Evidence) -> Array:
    inside = (region.distance(evidence) <= bound)[:, None] & region.outputs
    # Next to the pole, a guard's errors are no larger than rounding's would be.
    return np.asarray(inside & (region.kind == "resonance-guard" or is_telling(roundoff, evidence)))


def _dropped(bound: float, outputs: Array, evidence: Evidence) -> Array:
    return np.asarray((evidence.layers.tau <= bound)[:, None] & outputs & (evidence.got == 0))


def rounding(roundoff: float) -> Iterator[Rule]:
    """Errors that the textbook's formulas would have, named for the least magnification that they need."""

    def covers(level: int, evidence: Evidence) -> Array:
        return np.asarray(evidence.errors <= noise(evidence, roundoff)[level] + evidence.answers.blur)

    yield named("cancellation", partial(covers, 0))
    yield named(
        "thin-emission", lambda e: covers(1, e) | (covers(2, e) & SOURCES & (e.layers.tau < 0.01)[:, None])
    )
    yield named("near-conservative", partial(covers, 2))
    yield named("resonance", partial(covers, 3))
