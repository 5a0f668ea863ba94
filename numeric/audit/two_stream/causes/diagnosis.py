"""The rules by which one solver's wrong answers are sorted, from the surest cause to the vaguest."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...causes.kinds import TWO_STREAM, Cause
from ..cases.response import OUTPUTS, Array
from ..judging.evidence import Evidence
from ..judging.identifying import Identity
from . import patterns
from .imitation import imitate, reproducing, sharing
from .patterns import named
from .rules import NONE, Rule, label

_SPREAD = 20  # how far an error that all cases share may exceed its usual size in the ordinary ones
_GROSS = 1e-2  # an error in ordinary cases past which the hard ones have nothing to add
_MISTYPED = 1e-4  # the same for a difference in a γ


def diagnose(evidence: Evidence, identity: Identity) -> list[Rule]:
    """Each rule is fitted to the wrong answers that those before it have left. The last takes all."""
    rules, left = [], evidence.wrong.copy()
    for rule in _rules(evidence, identity, left):
        rules.append(rule)
        left &= ~rule.covers(evidence)
    return rules


def _rules(evidence: Evidence, identity: Identity, left: Array) -> Iterator[Rule]:
    """`left` shrinks as the rules are taken."""
    single = replace(evidence.allowance, float32=True)
    roundoff = (single if identity.is_single else evidence.allowance).roundoff
    if identity.is_single:
        yield named("float32", lambda e: ~replace(e, allowance=single).wrong)
    yield patterns.conservative_emission()
    small, gross = _shared(identity)
    distinct = left & ~small[0].covers(evidence) if small else left.copy()
    faults = list(imitate(evidence, distinct, patterns.is_telling(roundoff, evidence), bool(gross)))
    yield from map(reproducing, faults)
    deep = list(patterns.deep_layers(evidence, left, roundoff))
    yield from map(patterns.if_gross, deep)
    beers_law = list(patterns.beers_law(evidence, left, roundoff, identity))
    yield from map(patterns.off_resonance, beers_law)
    yield from [*small[:1], *deep]
    yield from patterns.pole(evidence, left & (label(evidence, beers_law) == NONE), roundoff)
    yield from [*beers_law, *gross]
    yield from (sharing(fault) for fault in faults if fault.distance is None)
    yield patterns.negative_flux()
    yield from patterns.branches(evidence, left, roundoff)
    yield from patterns.rounding(roundoff)
    yield from small[1:]
    yield from patterns.rounding(roundoff, margin=30)
    yield named("inaccurate", lambda e: e.wrong)


def _shared(identity: Identity) -> tuple[list[Rule], list[Rule]]:
    """The rules for an error that the ordinary cases have too: those if it is small, and if it is gross.

    A small one accounts only for errors of its own size: first relative ones and, at the last, absolute ones.
    """
    ordinary, failing = identity.ordinary, identity.failing
    if not failing.any() or (identity.is_single and identity.fits):
        return [], []
    level = float(np.quantile((ordinary.errors / ordinary.scale)[ordinary.wrong & failing], 0.6))
    cause = _shared_cause(identity, level)
    if level > (_GROSS if identity.fits else _MISTYPED):
        return [], [
            Rule(cause, lambda e: e.wrong & (failing | (not identity.fits and identity.measured is None)))
        ]
    relative = Rule(cause, lambda e: e.errors <= _SPREAD * level * e.scale * (1 + e.steepness) + e.allowed)
    return [relative, Rule(cause, lambda e: e.errors <= _SPREAD * level * e.unit)], []


def _shared_cause(identity: Identity, level: float) -> Cause:
    closure, measured = identity.model.closure, identity.measured
    lines = list(measured.lines()) if measured else []
    if identity.fits and measured:
        return Cause("single-constant", "\n".join([TWO_STREAM["single-constant"], *lines]))
    if identity.fits:
        outputs = ", ".join(name for name, fails in zip(OUTPUTS, identity.failing, strict=True) if fails)
        return Cause("systematic", TWO_STREAM["systematic"].format(outputs, f"{level:.1g}", closure))
    if identity.other:
        opening = f"The closure is not {closure}: these are the answers of {identity.other.closure}."
    elif measured:
        opening = TWO_STREAM["closure"].format(closure)
    else:
        opening = f"No γ's give these answers, and {closure} comes nearest: check the formulas and the glue."
    return Cause("closure", "\n".join([opening, *lines]))
