"""Finding a solver's closure and conventions from its answers to ordinary layers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from ....problem.closure import Named, Own, named_closure
from ....problem.closure.named import MAX_DIFFUSIVITY
from ...judging.allowance import Allowance
from ..cases.model import Factor, Model
from ..cases.response import DIRECT, SOURCES, Array, Layers, response
from ..cases.suite import ORDINARY
from .evidence import Answers, Attempt, Evidence
from .measuring import Measurement, measure

STANDARD = tuple(map(named_closure, ("hemispheric", "quadrature", "pifm", "eddington", "diffusivity:1.66")))
_PI = (Factor("π", math.pi), Factor("1/π", 1 / math.pi))
_MU0 = (Factor("μ₀", 1, 1), Factor("1/μ₀", 1, -1), Factor("πμ₀", math.pi, 1), Factor("μ₀/π", 1 / math.pi, 1))
_NEAR = 2e-3  # the misfit of an output up to which it is taken for the closure's. Closures differ by 1e-2
_SAME_FACTOR = 0.2  # the misfit past which a factor explains nothing
_SINGLE = 2e-7  # what a constant in single precision can do to a γ


class Identity(NamedTuple):
    """The model to judge by, and the ordinary cases that chose it.

    `fits` is false if no closure does, and the model is then the nearest. If ordinary cases fail, and other
    γ's would give the solver's answers, they are `measured`. `other` fits where a stated closure does not.
    """

    ordinary: Evidence
    fits: bool
    measured: Measurement | None = None
    other: Model | None = None

    @property
    def model(self) -> Model:
        return self.ordinary.model

    @property
    def failing(self) -> Array:
        """For each output, whether it is wrong in a third of the ordinary cases or more."""
        return np.asarray(3 * self.ordinary.wrong.sum(axis=0) > self.ordinary.answers.finite.sum(axis=0))

    @property
    def is_single(self) -> bool:
        """Whether the answers fit in 24 bits, though float64 was expected."""
        values = self.ordinary.got[self.ordinary.answers.finite]
        with np.errstate(over="ignore"):
            short = len(set(values)) > 4 and bool((values == values.astype(np.float32)).all())
        return short and not self.ordinary.allowance.float32


def identify(attempts: Sequence[Attempt], stated: Named | Own | None, allowance: Allowance) -> Identity:
    """From attempts that begin with the ordinary layers. If those were skipped, the mildest others serve."""
    answers = Answers(_mildest(attempts))
    if not answers.finite.any():
        return Identity(Evidence(answers, Model(stated or STANDARD[0]), allowance), fits=False)
    found = _best(answers, allowance, [stated] if stated else STANDARD, fit_d=not stated)
    if stated and not found.fits and (free := _best(answers, allowance, STANDARD, fit_d=True)).fits:
        return found._replace(other=free.model)
    return found


def _mildest(attempts: Sequence[Attempt]) -> list[Attempt]:
    def is_usable(attempt: Attempt) -> bool:
        return any(map(math.isfinite, attempt.outcome.values))

    def hardship(attempt: Attempt) -> float:
        tau, omega, g, mu0, *_ = attempt.point.values()
        return sum(abs(math.log(x + 1e-20)) for x in (tau, mu0, 1 - g, omega * (1 - omega) + 1e-3))

    ordinary = list(filter(is_usable, attempts[:ORDINARY]))
    return ordinary if len(ordinary) >= 4 else sorted(filter(is_usable, attempts), key=hardship)[:ORDINARY]


def _best(answers: Answers, allowance: Allowance, closures: Sequence[Named | Own], fit_d: bool) -> Identity:
    def judged(model: Model) -> Identity:
        return Identity(Evidence(answers, model, allowance), bool(_misfits(model, answers).min() < _NEAR))

    def distance(model: Model) -> float:
        """A tie goes to the first, which has the fewer conventions."""
        return round(float(np.log(_misfits(model, answers) + 4 * allowance.roundoff + 1e-14).sum()), 1)

    models = [_with_factors(Model(c, delta), answers) for delta, c in product(_scalings(answers), closures)]
    best = judged(min(models, key=distance))
    if fit_d and best.failing.any():
        fitted = [model for model in _diffusivities(answers, allowance) if judged(model).fits]
        best = judged(min([best.model, *fitted], key=distance))
    if best.is_single or not best.failing.any():
        return best
    bare = (replace(best.model, delta=delta, direct=Factor()) for delta in _scalings(answers))
    measurements = (measure(judged(model).ordinary) for model in dict.fromkeys([best.model, *bare]))
    measured = next(filter(None, measurements), None)
    if measured is None or measured.departure < _SINGLE:
        return best._replace(measured=measured)
    # Other γ's give these answers. The nearest closure is the one that shares the most with them.
    rivals = [replace(measured.model, closure=closure) for closure in (best.model.closure, *closures)]
    nearest = min(rivals, key=lambda model: measured.beside(model).dissimilarity)
    return judged(nearest)._replace(fits=False, measured=measured.beside(nearest))


def _scalings(answers: Answers) -> tuple[bool, ...]:
    """Delta scaling changes neither aτ nor γ₂τ, so only a beam can show it."""
    return (False, True) if (answers.finite & DIRECT).any() else (False,)


def _misfits(model: Model, answers: Answers) -> Array:
    """The median relative error of each output that the solver has."""
    errors = _relative_errors(model.estimate(answers.layers), answers)
    return np.array([np.median(e[f]) for e, f in zip(errors.T, answers.finite.T, strict=True) if f.any()])


def _relative_errors(true: Array, answers: Answers) -> Array:
    """Past what a file's rounding explains. They are symmetric, so that no factor gains by being small."""
    with np.errstate(invalid="ignore"):
        gaps = np.maximum(0, abs(answers.got - true) - answers.blur)
        return np.asarray(gaps / (np.maximum(abs(true), abs(answers.got)) + 1e-300))


def _with_factors(model: Model, answers: Answers) -> Model:
    plain = response(model.media(answers.layers))

    def choose(outputs: Array, factors: Sequence[Factor]) -> Factor:
        def misfit(factor: Factor) -> float:
            scaled = plain * factor.constant * answers.layers.mu0[:, None] ** factor.power
            return float(np.max([0, *np.quantile(_relative_errors(scaled, answers)[cells], [0.7])]))

        cells = answers.finite & outputs
        best = min([Factor(), *factors], key=misfit) if cells.any() else Factor()
        return best if best != Factor() and misfit(best) < _SAME_FACTOR else Factor()

    sources = (*_PI, Factor("2π", 2 * math.pi))
    return replace(model, direct=choose(DIRECT, (*_MU0, *_PI)), source=choose(SOURCES, sources))


def _diffusivities(answers: Answers, allowance: Allowance) -> Iterator[Model]:
    """With and without delta scaling, the diffusivity closure whose D fits best, by Newton's method."""
    # γ₃ does not depend on D, and may be at fault.
    cells = answers.finite & ~DIRECT if (answers.finite & ~DIRECT).any() else answers.finite
    for delta in _scalings(answers):
        d, doubt, model = 1.7, 1.0, Model(STANDARD[0], delta)
        for step in range(7):
            model = replace(model, closure=Named("diffusivity", Fraction(d)))
            model = _with_factors(model, answers) if step in (0, 3) else model
            steps = _newton_steps(model, d, answers.layers, answers.got)[cells]
            if not (steps := steps[np.isfinite(steps)]).size:
                break
            change = float(np.clip(np.median(steps), -d / 2, d))
            d, doubt = min(MAX_DIFFUSIVITY, max(d + change, 0.1)), float(np.median(abs(steps - change)))
        yield replace(model, closure=_simplest(d, 5 * doubt + 32 * allowance.roundoff + 1e-13))


def _newton_steps(model: Model, d: float, layers: Layers, got: Array) -> Array:
    here, step = model.estimate(layers), 1e-6
    there = replace(model, closure=Named("diffusivity", Fraction(d + step))).estimate(layers)
    with np.errstate(all="ignore"):
        return np.asarray((got - here) * step / (there - here))


def _simplest(d: float, doubt: float) -> Named:
    """The simplest D that is within doubt of the fitted one, or that is so when rounded to float32."""
    fraction = Fraction(d).limit_denominator(12)
    named = {"hemispheric": 2.0, "quadrature": math.sqrt(3), f"diffusivity:{d:.2f}": round(d, 2)}
    named |= {f"diffusivity:{fraction}": float(fraction)}
    named |= {f"diffusivity:{d:.{places}f}": round(d, places) for places in range(3, 7)}
    for name, value in named.items():
        if min(abs(value - d), abs(float(np.float32(value)) - d)) <= doubt:
            return named_closure(name)
    return named_closure(f"diffusivity:{d:.{min(14, max(7, round(-math.log10(doubt)) + 1))}f}")
