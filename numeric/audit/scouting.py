"""The search of an n-stream audit: single layers between those of the suite, with its fewest streams."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from random import Random
from typing import Any

import numpy as np

from .cases.case import Column, Layer, scheme_of, with_scheme
from .cases.fluxes import G, henyey_greenstein, is_henyey_greenstein
from .cases.suite import Probe, serves
from .causes.kinds import FAILURES
from .judging.trial import Scouted, Trial
from .reporting.findings import Finding
from .running.calling import Outcome
from .searching import Axis, Point, Search, Span, carry_out, climb, extent, together

_SEED, _SAMPLES, _SCAN = 3, 60, 20
_MOST_STREAMS = 32
_CLIMBS, _FOLLOWED = 2, 4
_STEP_IN_B = (0.0, 1.0)
# Kinds that are tied to no region, or whose cases are too slow to try again.
_UNBOUNDED = ("systematic", "moments", "bias", "normalisation", "quadrature", "float32", "hang", "crash")


class Scout:
    """The float64 solver guides it. What fails is then judged against the certified answer."""

    def __init__(self, run: Callable[[Column], Outcome], trials: Sequence[Trial], emits: bool) -> None:
        self._run, self._emits, self._allowance = run, emits, trials[0].allowance
        self._medium = next((t.column for t in trials if t.status in ("right", "wrong")), None)
        is_stuck = any(trial.status in ("hang", "crash") for trial in trials)
        if is_stuck or not self._medium or not _is_quick(self._medium):
            self._medium = None
        self._tried: dict[Column, Scouted] = {}
        self._known = {trial.column for trial in trials}
        real: Any = np.float32 if self._allowance.float32 else float
        self._axes = [
            Axis("tau", 0.0, 1e8, "log", 1e-9, real, self._allowance.roundoff),
            Axis("omega", 0.0, 1.0, "albedo", 1e-9, real, self._allowance.roundoff),
            Axis("mu0", 2.0**-20, 1.0, "log", 0.0, real, self._allowance.roundoff),
        ]

    @property
    def notes(self) -> list[str]:
        """How far it went."""
        if not self._medium:
            return []
        return [f"A search tried {len(self._tried)} more layers with {self._medium.streams} streams."]

    def failures(self) -> list[Trial]:
        """Of seeded samples, and of climbs from those that came nearest to failing."""
        if not self._medium:
            return []
        attempt, points = partial(self._attempt, self._medium), list(self._samples())
        passing = [pair for pair in zip(points, attempt(points), strict=True) if pair[1].status == "right"]
        starts = sorted(passing, key=lambda pair: -_excess(pair[1]))[:_CLIMBS]
        carry_out(together([climb(p, _excess(t), self._free(p), _excess) for p, t in starts]), attempt)
        suspects = (t for t in self._tried.values() if t.status in ("wrong", *FAILURES))
        trials = (Trial(t.probe, t.outcome, t.allowance) for t in suspects if t.column not in self._known)
        return [trial for trial in trials if trial.status != "right"]

    def with_extents(self, findings: Sequence[Finding[Trial]]) -> tuple[Finding[Trial], ...]:
        """The first few with the reach of their failure about their example."""
        followed = [f for f in findings if self._medium and _can_follow(f)][:_FOLLOWED]
        spans = {
            f: carry_out(self._extent(f.example), partial(self._attempt, f.example.column)) for f in followed
        }
        return tuple(replace(finding, extent=tuple(spans.get(finding, ()))) for finding in findings)

    def _samples(self) -> Iterator[Point]:
        """μ₀ = 0 stands for diffuse light."""
        random, (tau, omega, mu0) = Random(_SEED), self._axes
        for index in range(_SAMPLES):
            albedo = omega.draw(random) if index % 2 else omega.tidy(random.random())
            cosine = (0.0, mu0.draw(random), mu0.tidy(random.random()))[index % 3]
            yield {"tau": tau.draw(random), "omega": albedo, "mu0": cosine, "g": G, "emits": 0}
        for step, albedo in product(range(_SCAN * self._emits), (0.0, 0.5)):
            thickness = tau.tidy(10 ** (-(step + albedo) / 2))
            yield {"tau": thickness, "omega": albedo, "mu0": 0.0, "g": G, "emits": 1}

    def _free(self, point: Point) -> list[Axis]:
        return self._axes if point["mu0"] else self._axes[:2]

    def _extent(self, example: Trial) -> Search[Scouted, list[Span]]:
        column, (layer,) = example.column, example.column.layers
        start = {"tau": layer.tau, "omega": layer.omega, "mu0": column.mu0 or 0.0, "g": layer.moments[1]}
        name = example.names[example.misses[0]] if example.status == "wrong" else None

        def is_like(trial: Scouted) -> bool:
            same = trial.status == example.status
            return same and (name is None or name in (trial.names[index] for index in trial.misses))

        axes = self._free(start)
        axes = [axis._replace(low=min(axis.low, start[axis.name])) for axis in axes]
        if example.probe.aim == "resonance":  # ω̃ would only move the pole
            del axes[1]
        return extent(start | {"emits": column.planck is not None}, axes, is_like)

    def _attempt(self, like: Column, points: list[Point]) -> list[Scouted]:
        return [self._scouted(_column(like, point)) for point in points]

    def _scouted(self, column: Column) -> Scouted:
        if column not in self._tried:
            probe = Probe(0, column, "grazing" if 0 < (column.mu0 or 1) < 0.02 else "ordinary", (column.mu0,))
            outcome = (
                self._run(with_scheme(column)) if serves(scheme_of(column), probe) else Outcome("skipped")
            )
            self._tried[column] = Scouted(probe, outcome, self._allowance)
        return self._tried[column]


def _column(like: Column, point: Point) -> Column:
    layer = Layer(point["tau"], point["omega"], henyey_greenstein(point["g"], like.streams))
    planck = (like.planck or _STEP_IN_B) if point["emits"] else None
    return replace(like, layers=[layer], mu0=point["mu0"] or None, planck=planck)


def _is_quick(column: Column) -> bool:
    return column.streams <= _MOST_STREAMS and len(column.layers) == 1 and not (column.mu or column.albedo)


def _can_follow(finding: Finding[Trial]) -> bool:
    column = finding.example.column
    return finding.kind not in _UNBOUNDED and _is_quick(column) and is_henyey_greenstein(column.layers[0])


def _excess(trial: Scouted) -> float:
    """The largest relative error."""
    if trial.status not in ("right", "wrong"):
        return 0.0
    return max(error / trial.scale(index) for index, error in enumerate(trial.errors))
