"""An audit, from start to finish."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any

from ..errors import InputError
from ..files.text import FilePath
from ..problem.closure import ClosureLike, as_closure
from ..solvers.protocol import Progress
from .cases.case import is_plain, scheme_of, with_scheme
from .cases.nodes import NodeFunction
from .cases.scheme import Scheme
from .cases.suite import Probe, Streams, moved, select, serves, stream_counts
from .judging.accepting import Accepted
from .judging.allowance import Allowance
from .judging.recognising import recognised, scheme_notes
from .judging.trial import Trial
from .reporting.findings import ranked
from .reporting.grouping import group
from .reporting.report import Report
from .running.csv_exchange import read_results
from .running.loading import Target, identify, stated_scheme
from .running.timeouts import Runner
from .running.worker import Worker
from .two_stream.auditing import Terms, audit_function
from .two_stream.cases.space import Ranges


def audit(
    solver: str | Callable[..., Any],
    *,
    two_stream: bool = False,
    closure: ClosureLike | None = None,
    float32: bool = False,
    ranges: Ranges | None = None,
    streams: Streams = None,
    quadrature: str | NodeFunction = "double-gauss",
    columns: bool = False,
    delta_m: str | None = None,
    radiances: bool = False,
    tolerance: float | None = None,
    timeout: float | None = None,
    accept: Collection[str] = (),
    progress: Progress | None = None,
) -> Report:
    """Judge a function, or the solver that `load_solver` finds by name, against certified answers.

    With `two_stream` the function names its arguments out of tau, omega, g, mu0, planck_top and
    planck_bottom, and returns a mapping with any of r_diffuse, t_diffuse, r_direct, t_direct, t_total,
    source_up and source_down. Its `closure` is found, unless it is stated. `ranges`, such as
    {"tau": (1e-6, 1e4)}, are the inputs that it is meant for.

    Otherwise it takes a `Case` and returns R, (R, T) or (R, T, A) or, with `radiances`, those toward the
    case's `mu` and `phi`. With `columns` it takes a `Column` instead, and meets stacks, surfaces and emission
    too. `streams` are 8, 16, 64 and 128 by default, and 8 and 16 for radiances. Radau's nodes and delta-M
    scaling are recognised. `quadrature` may state "radau", or a function from 2n to (cosines, weights), and
    `delta_m` the l of f = p_l, as "2n", "2n-1" or "n".

    `float32` is for a solver in single precision, `tolerance` is the relative error allowed, and `timeout`
    the seconds for one case. `accept` lists what is known: "KIND", or "KIND:LIMIT" for errors up to a limit.
    """
    rule, scheme = stated_scheme(quadrature, delta_m)
    accepted, target = Accepted(accept), identify(solver, rule, columns, scheme)
    if two_stream:
        if target.adapter or streams not in (None, 2) or rule != "double-gauss" or columns or radiances:
            raise InputError(
                "a two-stream audit is of a layer function: "
                "it has no streams, quadrature, columns or radiances"
            )
        if delta_m:
            raise InputError("a two-stream audit finds the delta scaling itself")
        terms = Terms(
            None if closure is None else as_closure(closure),
            ranges,
            Allowance(tolerance, float32, True),
            accepted,
        )
        return audit_function(solver, target, terms, timeout, progress)
    if closure is not None or ranges or float32:
        raise InputError("a closure, ranges and float32 are for a two-stream audit")
    allowance, probes = Allowance(tolerance), select(streams, rule, target.columns, scheme, radiances)
    with Worker(solver) as worker:
        run = cache(partial(Runner(worker, timeout).run_column, whole=target.columns))

        def tried(count: int, scheme: Scheme) -> Iterator[Trial]:
            for probe in select(count, rule, target.columns, scheme, radiances):
                yield Trial(probe, run(with_scheme(probe.column)), allowance)

        trials = recognised(tried, stream_counts(streams, radiances), scheme)
        return _report(target, _judged(trials, probes, progress), accepted, scheme)


def audit_results(
    path: FilePath,
    *,
    quadrature: str | NodeFunction | None = None,
    tolerance: float | None = None,
    accept: Collection[str] = (),
    progress: Progress | None = None,
) -> Report:
    """Judge a file of answers to the cases that `export_cases` wrote. Repeat a `quadrature` function."""
    allowance, accepted = Allowance(tolerance), Accepted(accept)
    rule, given = stated_scheme(quadrature or "double-gauss", None)
    if quadrature and rule != "own":
        raise InputError("the cases' numbers tell their quadrature: give one only if it is a function")
    outcomes, notes = read_results(path, given.nodes)
    probes = list(outcomes)
    stated = scheme_of(probes[0].column)

    def tried(count: int, scheme: Scheme) -> Iterator[Trial]:
        for probe, outcome in outcomes.items():
            if probe.column.streams == count and serves(scheme, probe):
                yield Trial(moved(probe, scheme), outcome, allowance)

    trials = _judged(recognised(tried, sorted({p.column.streams for p in probes}), stated), probes, progress)
    if any(scheme_of(trial.column) != stated for trial in trials):
        notes.append("The cases were exported for another scheme, so they miss this one's resonances.")
    target = Target(str(path), None, columns=not all(is_plain(probe.column) for probe in probes))
    return _report(target, trials, accepted, stated, notes)


def assert_passes_audit(solver: str | Callable[..., Any], **options: Any) -> None:
    """For tests: fail, with the findings as the message, unless `audit(solver, **options)` passes."""
    __tracebackhide__ = True  # for pytest
    report = audit(solver, **options)
    if not report.passed:
        raise AssertionError(str(report))


def _judged(trials: Iterable[Trial], probes: Sequence[Probe], progress: Progress | None) -> list[Trial]:
    """Each trial with its status computed. Progress is weighted by the streams, as the work is."""
    done, total = 0, sum(probe.column.streams**2 for probe in probes)
    judged = []
    for trial in trials:
        _ = trial.status
        judged.append(trial)
        done += trial.column.streams**2
        if progress:
            progress(min(done, total), total)
    return judged


def _report(
    target: Target, trials: list[Trial], accepted: Accepted, stated: Scheme, notes: Sequence[str] = ()
) -> Report:
    found = group(trials, target, accepted)
    return Report(
        target.title,
        ranked(found[False]),
        ranked(found[True]),
        tuple(trials),
        trials[0].allowance,
        (*scheme_notes(trials, stated), *notes),
        scheme_of(trials[0].column).closure,
    )
