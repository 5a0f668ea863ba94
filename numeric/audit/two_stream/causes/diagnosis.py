"""The rules by which one solver's wrong answers are sorted, from the surest cause to the vaguest."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...causes.kinds import TWO_STREAM, Cause
from ..cases.response import OUTPUTS, Array
from ..judging.evidence import Evidence
from ..judging.identifying import Identity
from . import patterns
from .imitation import imitate
from .patterns import named
from .rules import Rule

_SPREAD = 10  # how far an error that all cases share may exceed its largest in the ordinary ones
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
    yield from imitate(evidence, left.copy(), patterns.is_telling(roundoff, evidence))
    yield from patterns.deep_layers(evidence, left, roundoff)
    yield from patterns.beers_law(evidence, left, roundoff, identity.fits)
    shared = _shared(identity, left) if not (identity.is_single and identity.fits) else None
    yield from shared[:1] if shared else ()
    yield patterns.negative_flux()
    yield from patterns.branches(evidence, left, roundoff)
    yield from patterns.rounding(roundoff)
    yield from shared[1:] if shared else ()
    yield named("inaccurate", lambda e: e.wrong)


def _shared(identity: Identity, left: Array) -> list[Rule]:
    """An error that the ordinary cases have too. If it is small, it accounts only for errors of its size.

    The first rule is for relative errors, and the second, which other causes precede, for absolute ones.
    """
    ordinary, failing = identity.ordinary, identity.failing
    if not failing.any():
        return []
    errors = np.where(ordinary.answers.finite, ordinary.errors / ordinary.scale, 0.0)
    level = float(np.quantile(errors[ordinary.wrong & failing], 0.9))
    cause = _shared_cause(identity, level)
    if level > (_GROSS if identity.fits else _MISTYPED):
        return [
            Rule(cause, lambda e: e.wrong & (failing | (not identity.fits and identity.measured is None)))
        ]
    return [
        Rule(cause, lambda e: e.errors <= _SPREAD * level * e.scale * (1 + e.steepness) + e.allowed),
        Rule(cause, lambda e: e.errors <= _SPREAD * level * e.unit),
    ]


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
