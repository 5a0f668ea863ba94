"""An audit, from start to finish."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from ..errors import InputError
from ..files.text import FilePath
from ..problem.closure import ClosureLike, as_closure
from ..solvers.protocol import Progress
from .cases.case import is_plain
from .cases.suite import STREAMS, Probe, select
from .judging.accepting import Accepted
from .judging.allowance import Allowance
from .judging.trial import Trial
from .reporting.findings import ranked
from .reporting.grouping import group
from .reporting.report import Report
from .running.csv_exchange import read_results
from .running.loading import Target, identify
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
    streams: int | Iterable[int] = STREAMS,
    quadrature: str = "double-gauss",
    columns: bool = False,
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

    Otherwise it takes a `Case` and returns (R, T) or (R, T, A). With `columns` it takes a `Column` instead,
    and meets stacks, surfaces and emission too.

    `float32` is for a solver in single precision, `tolerance` is the relative error allowed, and `timeout`
    the seconds for one case. `accept` lists what is known: "KIND", or "KIND:LIMIT" for errors up to a limit.
    """
    accepted, target = Accepted(accept), identify(solver, quadrature, columns)
    if two_stream:
        if target.adapter or (streams, quadrature, columns) not in (
            (n, "double-gauss", False) for n in (STREAMS, 2)
        ):
            raise InputError(
                "a two-stream audit is of a layer function: it has no streams, quadrature or columns"
            )
        terms = Terms(
            None if closure is None else as_closure(closure),
            ranges,
            Allowance(tolerance, float32, True),
            accepted,
        )
        return audit_function(solver, target, terms, timeout, progress)
    if closure is not None or ranges or float32:
        raise InputError("a closure, ranges and float32 are for a two-stream audit")
    allowance, probes = Allowance(tolerance), select(streams, quadrature, target.columns)
    with Worker(solver) as worker:
        runner = Runner(worker, timeout)
        trials = (
            Trial(probe, runner.run_column(probe.column, target.columns), allowance) for probe in probes
        )
        return _report(target, _judged(trials, probes, progress), accepted)


def audit_results(
    path: FilePath,
    *,
    tolerance: float | None = None,
    accept: Collection[str] = (),
    progress: Progress | None = None,
) -> Report:
    """Judge a file of answers to the cases that `export_cases` wrote."""
    allowance, accepted = Allowance(tolerance), Accepted(accept)
    outcomes, notes = read_results(path)
    probes = list(outcomes)
    trials = (Trial(probe, outcome, allowance) for probe, outcome in outcomes.items())
    target = Target(str(path), None, columns=not all(is_plain(probe.column) for probe in probes))
    return _report(target, _judged(trials, probes, progress), accepted, notes)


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
            progress(done, total)
    return judged


def _report(target: Target, trials: list[Trial], accepted: Accepted, notes: Sequence[str] = ()) -> Report:
    found = group(trials, target, accepted)
    return Report(
        target.title,
        ranked(found[False]),
        ranked(found[True]),
        tuple(trials),
        trials[0].allowance,
        tuple(notes),
    )
