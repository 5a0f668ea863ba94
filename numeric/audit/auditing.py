"""An audit, from start to finish."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

from ..errors import InputError
from ..files.rows import read_records
from ..files.text import FilePath
from ..problem.closure import ClosureLike, Named, Own, as_closure, traced
from ..solvers.protocol import Progress
from .cases.case import is_plain, scheme_of, with_scheme
from .cases.nodes import NodeFunction
from .cases.scheme import Scheme
from .cases.suite import Probe, Streams, in_float32, moved, select, serves, stream_counts
from .judging.accepting import Accepted
from .judging.allowance import Allowance
from .judging.recognising import recognised, scheme_notes
from .judging.trial import Trial
from .reporting.findings import ranked
from .reporting.grouping import group
from .reporting.report import Report
from .running.csv_exchange import export_columns, read_results
from .running.loading import Target, identify, stated_scheme
from .running.timeouts import Runner
from .running.worker import host
from .scouting import Scout
from .two_stream.auditing import Terms, audit_file, audit_function
from .two_stream.cases.response import OUTPUTS
from .two_stream.cases.space import Ranges
from .two_stream.running.csv_exchange import export_layers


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
        _refuse_for_layers(streams, rule, target.columns, delta_m, radiances)
        terms = Terms(_closure(closure), ranges, Allowance(tolerance, float32, fixed_slack=True), accepted)
        return audit_function(solver, target, terms, timeout, progress)
    if ranges:
        raise InputError(
            "ranges are for a two-stream audit: another solver skips a case that it is not meant for"
        )
    counts, allowance = stream_counts(streams, radiances), Allowance(tolerance, float32)
    stated = _closed(scheme, closure, counts, radiances)

    def probes(counts: Streams, scheme: Scheme) -> list[Probe]:
        selected = select(counts, rule, target.columns, scheme, radiances)
        return in_float32(selected) if float32 else selected

    with host(solver, timeout) as worker:
        run = cache(partial(Runner(worker, timeout).run_column, whole=target.columns))

        def tried(count: int, scheme: Scheme) -> Iterator[Trial]:
            return (
                Trial(probe, run(with_scheme(probe.column)), allowance) for probe in probes(count, scheme)
            )

        trials = _judged(recognised(tried, counts, stated), probes(counts, stated), progress)
        scout = Scout(run, trials, target.columns)
        report = _report(target, [*trials, *scout.failures()], accepted, stated, scout.notes)
        return replace(report, findings=scout.with_extents(report.findings))


def export_cases(
    path: FilePath,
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
) -> int:
    """Write the cases of `audit` as CSV, and return their count. A file that differs is never overwritten."""
    rule, scheme = stated_scheme(quadrature, delta_m)
    if two_stream:
        _refuse_for_layers(streams, rule, columns, delta_m, radiances)
        return export_layers(path, _closure(closure), float32, ranges)
    _refuse_for_columns(closure, float32, ranges)
    return export_columns(path, streams, rule, columns, scheme, radiances)


def audit_results(
    path: FilePath,
    *,
    two_stream: bool = False,
    closure: ClosureLike | None = None,
    float32: bool = False,
    ranges: Ranges | None = None,
    quadrature: str | NodeFunction | None = None,
    tolerance: float | None = None,
    accept: Collection[str] = (),
    progress: Progress | None = None,
) -> Report:
    """Judge a file of answers to the cases that `export_cases` wrote.

    The file tells which audit it is of, and in what precision. Repeat `ranges`, a `closure` that is none of
    the usual ones, and a `quadrature` that is a function.
    """
    allowance, accepted = Allowance(tolerance), Accepted(accept)
    rule, given = stated_scheme(quadrature or "double-gauss", None)
    if quadrature and rule != "own":
        raise InputError("the cases' numbers tell their quadrature: give one only if it is a function")
    records = read_records(path, ["case"], one_of=OUTPUTS if two_stream else ("R", "T", "I1", "I4", *OUTPUTS))
    if records and records[0].cells.keys() & OUTPUTS:
        _refuse_for_layers(None, rule)
        terms = Terms(_closure(closure), ranges, Allowance(tolerance, float32, fixed_slack=True), accepted)
        return audit_file(path, records, terms)
    outcomes, notes = read_results(path, records, given.nodes)
    _refuse_for_columns(closure, float32, ranges)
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


def _closure(closure: ClosureLike | None) -> Named | Own | None:
    return None if closure is None else as_closure(closure)


def _closed(scheme: Scheme, closure: ClosureLike | None, counts: list[int], radiances: bool) -> Scheme:
    """With the closure that is stated of a solver that takes a `Case`."""
    if closure is None:
        return scheme
    if counts != [2] or radiances or scheme.nodes:
        raise InputError("a closure is for a two-stream audit, or for the fluxes of 2 streams alone")
    return replace(scheme, closure=traced(closure) if callable(closure) else str(as_closure(closure)))


def _refuse_for_layers(streams: Streams, rule: str, *others: object) -> None:
    if streams not in (None, 2) or rule != "double-gauss" or any(others):
        raise InputError(
            "a two-stream audit is of a layer function of your own, and finds its delta scaling: "
            "it has no streams, quadrature, columns or radiances"
        )


def _refuse_for_columns(closure: ClosureLike | None, float32: bool, ranges: Ranges | None) -> None:
    if closure is not None or float32 or ranges:
        raise InputError("with files, a closure, ranges and float32 are for a two-stream audit")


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
    if all("required positional argument" in trial.outcome.message for trial in trials):
        notes = [*notes, "If it is a layer function of tau, omega and so on, audit it with --two-stream."]
    return Report(
        target.title,
        ranked(found[False]),
        ranked(found[True]),
        tuple(trials),
        trials[0].allowance,
        (*scheme_notes(trials, stated), *notes),
        scheme_of(trials[0].column).closure,
    )
