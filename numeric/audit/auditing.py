"""An audit, from start to finish."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import closing
from typing import Any

from ..errors import InputError
from ..files.text import FilePath
from ..problem.exact import quote
from ..solvers.protocol import Progress
from .cases.case import Solver, is_plain
from .cases.suite import STREAMS, Probe, select
from .causes.kinds import KINDS
from .judging.allowance import Allowance
from .judging.trial import Trial
from .reporting.findings import group
from .reporting.report import Report
from .running.csv_exchange import read_results
from .running.loading import Target, identify
from .running.timeouts import run_cases

_LONGEST_TIMEOUT = 86_400


def audit(
    solver: str | Solver,
    *,
    streams: int | Iterable[int] = STREAMS,
    quadrature: str = "double-gauss",
    columns: bool = False,
    tolerance: float | None = None,
    timeout: float | None = None,
    accept: Collection[str] = (),
    progress: Progress | None = None,
) -> Report:
    """Judge a function, or the solver that `load_solver` finds by name, against certified answers.

    The function takes a `Case` and returns (R, T) or (R, T, A). With `columns` it takes a `Column` instead,
    and meets stacks, surfaces and emission too. `tolerance` is the relative error allowed, `timeout` the
    seconds for one case, and `accept` the kinds of finding that are known.
    """
    allowance, kinds = Allowance(tolerance), _kinds(accept)
    if timeout is not None and not 0 < timeout <= _LONGEST_TIMEOUT:
        raise InputError(f"the timeout must be above 0 and at most {_LONGEST_TIMEOUT} seconds, not {timeout}")
    target = identify(solver, quadrature, columns)
    probes = select(streams, quadrature, target.columns)
    outcomes = run_cases(solver, probes, target.columns, timeout)
    with closing(outcomes):
        trials = (Trial(probe, outcome, allowance) for probe, outcome in zip(probes, outcomes, strict=True))
        return _report(target, _judged(trials, probes, progress), kinds)


def audit_results(
    path: FilePath,
    *,
    tolerance: float | None = None,
    accept: Collection[str] = (),
    progress: Progress | None = None,
) -> Report:
    """Judge a file of answers to the cases that `export_cases` wrote."""
    allowance, kinds = Allowance(tolerance), _kinds(accept)
    outcomes, notes = read_results(path)
    probes = list(outcomes)
    trials = (Trial(probe, outcome, allowance) for probe, outcome in outcomes.items())
    target = Target(str(path), None, columns=not all(is_plain(probe.column) for probe in probes))
    return _report(target, _judged(trials, probes, progress), kinds, notes)


def assert_passes_audit(solver: str | Solver, **options: Any) -> None:
    """For tests: fail, with the findings as the message, unless `audit(solver, **options)` passes."""
    __tracebackhide__ = True  # for pytest
    report = audit(solver, **options)
    if not report.passed:
        raise AssertionError(str(report))


def _kinds(accept: Collection[str]) -> set[str]:
    kinds = {accept} if isinstance(accept, str) else set(accept)
    for kind in kinds - set(KINDS):
        raise InputError(f"no finding is of the kind {quote(kind)}: the kinds are {', '.join(sorted(KINDS))}")
    return kinds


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


def _report(target: Target, trials: list[Trial], accept: set[str], notes: Sequence[str] = ()) -> Report:
    findings = group(trials, target)
    return Report(
        target.title,
        tuple(finding for finding in findings if finding.kind not in accept),
        tuple(finding for finding in findings if finding.kind in accept),
        tuple(trials),
        trials[0].allowance,
        tuple(notes),
    )
