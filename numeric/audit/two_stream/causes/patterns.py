"""Causes that the place and the size of the errors suggest."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...causes.kinds import TWO_STREAM, Cause
from ..cases.response import DIRECT, OUTPUTS, SOURCES, T_DIRECT, T_TOTAL, TRANSMITTED, Array
from ..judging.evidence import Evidence
from ..judging.identifying import Identity
from .rounding import RESONANT, noise
from .rules import SUPPORT, Rule

_ALL = np.ones(len(OUTPUTS), bool)
_ENRICHED = 4  # times as many failures within a region as outside it
_EXCESSIVE = 100  # times the textbook's rounding, which other formulas may have
_BEYOND = 30  # times as far as its errors were seen, a region may reach


class _Region(NamedTuple):
    """Where `distance` is small: at most `limit`."""

    kind: str
    distance: Callable[[Evidence], Array]
    limit: float
    outputs: Array = _ALL


_REGIONS = (
    _Region("thin-switch", lambda e: e.layers.tau, 0.2),
    _Region("conservative", lambda e: 1 - e.layers.omega, 0.02),
    _Region("grazing-beam", lambda e: e.layers.mu0, 0.1, DIRECT),
    _Region("weak-scattering", lambda e: e.layers.omega, 0.02),
    _Region("asymmetry", lambda e: 1 - e.layers.g, 0.7),
    _Region("thick-layer", lambda e: 1 / (e.layers.tau + 1e-30), 0.2),
)
VAGUE = {"inaccurate", *(region.kind for region in _REGIONS)}  # kinds that tell only where


def named(kind: str, covers: Callable[[Evidence], Array]) -> Rule:
    """With the usual sentence of its kind."""
    return Rule(Cause(kind, TWO_STREAM[kind]), covers)


def is_telling(roundoff: float, evidence: Evidence) -> Array:
    """Errors that rounding cannot have caused."""
    return np.asarray(evidence.errors > noise(evidence, roundoff).resonant + evidence.answers.blur)


def if_gross(rule: Rule) -> Rule:
    """The rule, but only for answers with no correct digit."""
    return Rule(rule.cause, lambda e: rule.covers(e) & (e.errors > e.scale / 2))


def off_resonance(rule: Rule) -> Rule:
    """The rule, but not where the pole may be at fault."""
    return Rule(rule.cause, lambda e: rule.covers(e) & (e.detuning > RESONANT)[:, None])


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
        yield Rule(cause, partial(_capped, level, roundoff))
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


def _capped(level: float, roundoff: float, evidence: Evidence) -> Array:
    deep = _decay(evidence, np.maximum) > -np.log(level) / 2
    small = evidence.errors < 1e4 * level * evidence.unit
    return np.asarray(deep & small & (TRANSMITTED | is_telling(roundoff, evidence)))


def beers_law(evidence: Evidence, left: Array, roundoff: float, identity: Identity) -> Iterator[Rule]:
    """Shown by t_total − t_direct, if the delta scaling is known, and by t_total where nothing scatters."""

    def shown(e: Evidence) -> Array:
        beam = e.media.beam * e.model.factors(e.layers)[:, T_TOTAL]
        clear = (e.layers.omega == 0) & (e.detuning > RESONANT)
        both = e.answers.finite[:, T_DIRECT] & (identity.fits | clear)
        with np.errstate(invalid="ignore"):
            lacking = abs(e.got[:, T_TOTAL] - e.got[:, T_DIRECT] - beam) > e.errors[:, T_TOTAL] / 2
        return np.asarray(np.where(both, lacking, clear)[:, None] & total)

    total = np.arange(len(OUTPUTS)) == T_TOTAL
    sure = left & shown(evidence) & is_telling(roundoff, evidence) & (evidence.detuning > RESONANT)[:, None]
    if sure.sum() >= SUPPORT:
        # If t_total alone fails in ordinary cases, and has no t_direct beside it, that is the beam too.
        is_alone = (identity.failing == total).all() and not evidence.answers.finite[:, T_DIRECT].any()
        yield named("beers-law", (lambda e: e.wrong & total) if is_alone else shown)


def pole(evidence: Evidence, left: Array, roundoff: float) -> Iterator[Rule]:
    """Errors that gather at resonance, among layers that are otherwise alike.

    They are a guard's if they are larger than rounding would leave them, or do not grow toward the pole.
    The layers that decide it are too thin for e⁺ʸ to magnify the rounding.
    """
    layers, region = evidence.layers, _Region("resonance", lambda e: e.detuning, 0.15, DIRECT)
    mild = (layers.tau > 0.02) & (evidence.media.k * layers.tau < 3) & (abs(layers.omega - 0.4) < 0.39)
    alike = mild[:, None] & DIRECT
    score, bound = _best_bound(region, evidence, left, alike)
    if not score:
        return
    excessive = evidence.errors > _EXCESSIVE * noise(evidence, roundoff).resonant + evidence.answers.blur
    telling, width = _best_bound(region, evidence, left & excessive, alike)
    kind = "resonance-guard" if telling or _is_flat(evidence, left & alike, bound, roundoff) else "resonance"
    bound = width if telling else bound
    yield named(kind, lambda e: DIRECT & (e.detuning <= 1.5 * bound)[:, None])
    yield named(
        kind, lambda e: DIRECT & (e.detuning < RESONANT)[:, None] & (e.errors > noise(e, roundoff).slow)
    )
    if telling:
        yield named(kind, partial(_within, region, min(region.limit, _BEYOND * bound), roundoff))


def _is_flat(evidence: Evidence, cells: Array, bound: float, roundoff: float) -> bool:
    """Whether errors on the pole are like those at the edge of its region. Rounding's go as 1/detuning."""
    sizes, detuning = evidence.errors / evidence.unit, evidence.detuning[:, None]
    on_pole, at_edge = (
        cells & (detuning < 8 * roundoff),
        cells & (detuning > bound / 20) & (detuning <= bound),
    )
    is_seen = min(on_pole.sum(), at_edge.sum()) >= SUPPORT and bound > 1000 * roundoff
    return bool(is_seen and np.median(sizes[on_pole]) < 10 * np.median(sizes[at_edge]))


def branches(evidence: Evidence, left: Array, roundoff: float) -> Iterator[Rule]:
    """The regions in which telling errors gather, the one that holds them best first."""
    left, found = left & is_telling(roundoff, evidence), []
    while left.any():
        bounds = {region.kind: _best_bound(region, evidence, left, _outputs(left)) for region in _REGIONS}
        region = max(_REGIONS, key=lambda region: bounds[region.kind][0])
        score, bound = bounds[region.kind]
        if not score:
            break
        found.append((region, bound, _outputs(left & _within(region, bound, roundoff, evidence))))
        yield named(region.kind, partial(_within, region, bound, roundoff))
        left = left & ~_within(region, bound, roundoff, evidence)
    for region, bound, outputs in found:
        reach = min(region.limit, max(_BEYOND * bound, region.limit / 1e6))
        yield named(region.kind, partial(_within, region, reach, roundoff))
        if (
            region.kind == "thin-switch"
        ):  # its formula serves the thinnest layers too, where it errs by little
            yield named(region.kind, partial(_switched, bound, reach, outputs))


def _outputs(cells: Array) -> Array:
    return np.asarray(cells.any(axis=0))


def _best_bound(region: _Region, evidence: Evidence, cells: Array, among: Array) -> tuple[float, float]:
    """The F-score and the bound on the distance that best part the layers with such cells from the rest."""
    tried, cells = (evidence.answers.finite & among).any(axis=1), cells & among
    if not cells.any():
        return 0.0, 0.0
    distances = region.distance(evidence)[tried]
    order = np.argsort(distances, kind="stable")
    distances, hits = distances[order], (cells & region.outputs)[tried][order].any(axis=1).cumsum()
    sizes, failing = np.arange(1, len(hits) + 1), cells.any(axis=1).sum()
    rest = (failing - hits) / np.maximum(1, len(hits) - sizes)
    is_last = np.append(distances[1:] > distances[:-1], False)
    valid = is_last & (distances <= region.limit) & (hits >= 2) & (hits / sizes > _ENRICHED * rest)
    scores = np.where(valid, hits / (sizes + failing), 0)
    return float(scores.max()), float(distances[scores.argmax()])


def _within(region: _Region, bound: float, roundoff: float, evidence: Evidence) -> Array:
    inside = (region.distance(evidence) <= bound)[:, None] & region.outputs
    return np.asarray(inside & is_telling(roundoff, evidence))


def _switched(bound: float, reach: float, outputs: Array, evidence: Evidence) -> Array:
    return np.asarray(outputs & (evidence.layers.tau[:, None] <= np.where(evidence.got == 0, reach, bound)))


def rounding(roundoff: float, margin: float = 1.0) -> Iterator[Rule]:
    """Errors that the textbook's formulas would have, named for the least magnification that they need."""

    def covers(level: int, evidence: Evidence) -> Array:
        return np.asarray(
            evidence.errors <= margin * noise(evidence, roundoff)[level] + evidence.answers.blur
        )

    def in_thin_sources(evidence: Evidence) -> Array:
        return np.asarray(
            covers(1, evidence) | covers(2, evidence) & SOURCES & (evidence.layers.tau < 0.01)[:, None]
        )

    yield named("cancellation", partial(covers, 0))
    yield named("thin-emission", in_thin_sources)
    yield named("near-conservative", partial(covers, 2))
    yield named("resonance", partial(covers, 3))
