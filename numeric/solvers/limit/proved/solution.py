"""The front: it finds the size of a quantity, chooses a scheme for its digits, and solves that in balls."""

from bisect import bisect_left
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ....digits import decimal_text
from ....errors import InputError
from ....problem.posing import Problem
from ...ball import Grading
from ...ball.arithmetic import Ball, arb, exponent
from ...ball.column import Column
from ...ball.directions import Rule
from ...ball.precision import rounded_up, to_mpf
from ...flint_precision import working_precision
from ...protocol import Progress, Query, Reading
from ..member import MOMENTS, with_streams
from ..solution import check_has_limit
from .envelope import Envelope
from .positivity import doubtful_angle
from .quantities import Demand, demand
from .scheme import MOST_NODES, Scheme, choose
from .transport import sizes

_BITS = 256  # for the bound, and for adding it to a value
_MOST_DIGITS = 50  # more than any scheme reaches
_ROUGH = Rule("double-gauss", 12, Grading(3, 1))
_MARGINS = 10, 300  # a first solve is this much finer than it must be, and a later one this, to serve more
_ATTEMPTS = 4
_TIE = 1e-5  # of the radius that the digits need. A ball so narrow is not refined to decide a rounding.
_ESTIMATE = "Without certify, the limit is estimated"


class Solve:
    """The ball solver on one rule, which raises its precision until the rounding does not matter."""

    def __init__(self, problem: Problem, rule: Rule, bits: int, progress: Progress | None) -> None:
        self._problem, self._rule, self._progress = problem, rule, progress
        self._bits = rounded_up(
            bits + ((int(problem.bottoms[-1]) + 1) ** 2 * len(problem.clouds)).bit_length()
        )
        self._most_bits = 3 * self._bits
        self._column: Column | None = None

    def balls(self, query: Query, radii: list[Ball]) -> list[Ball]:
        """The quantity's numbers, within these radii if more bits can bring them there."""
        while True:
            with working_precision(self._bits):
                self._column = self._column or Column(self._problem, self._rule, self._progress)
                try:
                    value = query.ask(self._column, self._problem)
                    balls = list(map(arb, value[:MOMENTS] if query.name == "moments" else [value]))
                except ZeroDivisionError:  # too few bits to show that a matrix is regular
                    balls = [arb.nan() for _ in radii]
            narrow = all(x.is_finite() and x.rad() <= most for x, most in zip(balls, radii, strict=True))
            if narrow or self._bits >= self._most_bits:
                return balls
            self._bits, self._column = rounded_up(self._bits * 3 // 2), None


class ProvedSolution:
    """The equation of transfer itself, whose every answer comes with a proved radius."""

    solver = "ball"

    def __init__(self, problem: Problem, digits: int, progress: Progress | None) -> None:
        self._problem, self._digits, self._progress = problem, digits, progress
        self._solves: list[tuple[Scheme, Solve]] = []

    def read(self, query: Query) -> Reading:
        check_has_limit(query)
        if query.name == "penetration_lengths":
            raise InputError(f"penetration_lengths have no proof at infinitely many streams. {_ESTIMATE}")
        with working_precision(_BITS):
            balls = self._prove(query)
            values, radii = ([to_mpf(part(x)) for x in balls] for part in (arb.mid, arb.rad))
        if query.name == "moments":
            return Reading(np.array(values, object), np.array(radii, object))
        return Reading(values[0], radii[0])

    def _prove(self, query: Query) -> list[Ball]:
        wanted = demand(self._problem, query, self._sizes[query.level is not None], self._envelope.peak)
        rough = self._rough.balls(query, [arb.pos_inf() for _ in wanted.gains])
        # A zero may be exact, and any scheme will then show it.
        allowed = [self._enough(x.abs_upper()) / 2 if x != 0 else arb.pos_inf() for x in rough]
        balls: list[Ball] = []
        for _ in range(_ATTEMPTS):
            if not (found := self._solve(wanted, allowed)):
                break
            balls = self._enclose(query, wanted, allowed, *found)
            if all(map(self._is_decided, balls)):
                return balls
            allowed = [self._next_radius(x) for x in balls]
        if balls and all(map(self._has_digits, balls)):
            return balls
        raise InputError(self._out_of_reach(query, wanted, balls or rough, proved=bool(balls)))

    def _solve(self, wanted: Demand, allowed: list[Ball]) -> tuple[Scheme, Solve] | None:
        """One of the last two if it will do, or a new one."""
        for scheme, solve in self._solves:
            if scheme.meets(wanted, allowed):
                return scheme, solve
        for margin in _MARGINS[bool(self._solves)], 1:
            if new := choose(self._problem, self._envelope, wanted, [x / margin for x in allowed]):
                self._check_positivity()
                self._solves = [*self._solves[-1:], (new, solver(self._problem, new, wanted, self._progress))]
                return self._solves[-1]
        return None

    def _enclose(
        self, query: Query, wanted: Demand, allowed: list[Ball], scheme: Scheme, solve: Solve
    ) -> list[Ball]:
        """A ball without a radius depends on no node, so it is the same for every rule and in the limit."""
        balls, errors = solve.balls(query, allowed), scheme.errors(wanted)
        sure = not query.mode or all(_feeds(p, query.mode, scheme.rule.terms) for p in self._envelope.phases)
        return [
            x if sure and x.is_exact() and x.is_finite() else x + arb(0, error)
            for x, error in zip(balls, errors, strict=True)
        ]

    def _enough(self, size: Ball) -> Ball:
        """The radius that earns the digits of a number of this size."""
        return (size / arb(10) ** self._digits / 16).mid()

    def _has_digits(self, x: Ball) -> bool:
        return bool(x.is_finite() and x.rad() <= self._enough(x.abs_lower()))

    def _is_decided(self, x: Ball) -> bool:
        """Whether it has the digits, and all of it rounds to the same ones."""
        if not self._has_digits(x):
            return False
        low, high = (decimal_text(to_mpf(end), self._digits) for end in (x.lower(), x.upper()))
        return low == high or bool(x.rad() < self._enough(x.abs_lower()) * _TIE)

    def _next_radius(self, x: Ball) -> Ball:
        if x.is_zero():
            return arb.pos_inf()
        if self._has_digits(x) and not self._is_decided(x):
            return x.rad() / 4
        return self._enough(x.abs_lower() or x.rad() / 1000) / 2

    def _check_positivity(self) -> None:
        for phase in self._envelope.phases:
            if (angle := doubtful_angle(phase)) is not None:
                raise InputError(
                    f"the limit can be proved only for a phase function that is nowhere negative. That of "
                    f"{phase} is negative, or too faint to tell, near {angle:.4g}°. {_ESTIMATE}"
                )

    def _out_of_reach(self, query: Query, wanted: Demand, balls: list[Ball], proved: bool) -> str:
        def fails(digits: int) -> bool:
            allowed = [x.abs_upper() / arb(10) ** digits / 32 if x != 0 else arb.pos_inf() for x in balls]
            return not choose(self._problem, self._envelope, wanted, allowed)

        start = f"{query.name} cannot be proved to {self._digits} digits in the limit"
        if proved and (zeros := [x for x in balls if x.contains(0) and not x.is_zero()]):
            size = decimal_text(to_mpf(2 * zeros[0].abs_upper()), 1)
            return f"{start}: it is within {size} of zero. {_ESTIMATE}"
        digits = bisect_left(range(1, min(self._digits, _MOST_DIGITS)), True, key=fails)
        reach = f"at most {digits} can be had" if digits else "no digit can be had"
        if not choose(self._problem, self._envelope, wanted, [arb.pos_inf() for _ in balls]):
            reach += ", as the phase function's peak is too sharp or the column too thick"
        elif not digits:
            reach += ", as it is too small beside the light in the column"
        return f"{start}: with {2 * MOST_NODES} streams {reach}. {_ESTIMATE}"

    @cached_property
    def _envelope(self) -> Envelope:
        """An empty layer counts only in an empty column, where it gives the source function."""
        clouds, empty = self._problem.clouds, not self._problem.bottoms[-1]
        return Envelope(dict.fromkeys(c.phase for c in clouds if c.omega and (c.tau or empty)))

    @cached_property
    def _sizes(self) -> list[Any]:
        """Without emission, and with it."""
        return [sizes(self._problem, emission) for emission in (False, True)]

    @cached_property
    def _rough(self) -> Solve:
        """A few streams, for the size of a quantity. No proof rests on it."""
        return Solve(with_streams(self._problem, 2 * _ROUGH.n), _ROUGH, 128, None)

    def __getstate__(self) -> dict[str, Any]:
        """flint's numbers do not pickle, nor need a progress bar."""
        return {"_problem": self._problem, "_digits": self._digits, "_progress": None, "_solves": []}


def solver(problem: Problem, scheme: Scheme, wanted: Demand, progress: Progress | None) -> Solve:
    """The ball solver on a scheme, with the bits to round less than the scheme errs."""
    bits = 8 - exponent(scheme.residual(wanted).total * scheme.least_cosine)
    return Solve(replace(problem, streams=scheme.rule.terms), scheme.rule, bits, progress)


def _feeds(phase: Any, mode: int, terms: int) -> bool:
    """Whether the moments that are kept feed a Fourier mode wherever the whole phase function does."""
    return bool(phase.terms <= terms or (mode < terms and phase.moments(terms)[mode]))
