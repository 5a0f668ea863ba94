"""The closure of a solver that takes a `Case` with two streams, by the means of the two-stream audit."""

from collections.abc import Sequence
from dataclasses import replace

from ..cases.fluxes import BEAM, G
from ..two_stream.cases.response import INPUTS
from ..two_stream.judging.evidence import Attempt
from ..two_stream.judging.identifying import Identity, identify
from .trial import Trial

_OUTPUTS = {None: {"R": "r_diffuse", "T": "t_diffuse"}, BEAM: {"R": "r_direct", "T": "t_total"}}


def identify_closure(trials: Sequence[Trial]) -> Identity | None:
    """From the ordinary layers that were answered with two streams, if there are any."""
    attempts = [_attempt(trial) for trial in trials if _is_telling(trial)]
    return identify(attempts, None, replace(trials[0].allowance, fixed_slack=True)) if attempts else None


def _is_telling(trial: Trial) -> bool:
    column = trial.column
    is_usual = column.streams == 2 and not column.mu and column.layers[0].moments[1] == G
    is_lit = column.mu0 is None or abs(column.mu0 - BEAM) < 1e-6
    return is_usual and is_lit and trial.is_ordinary and trial.outcome.status == "answered"


def _attempt(trial: Trial) -> Attempt:
    layer, outcome, mu0 = trial.column.layers[0], trial.outcome, trial.column.mu0
    names = tuple(_OUTPUTS[mu0 and BEAM].get(name, name) for name in outcome.names)
    point = dict(zip(INPUTS, (layer.tau, layer.omega, G, mu0 or BEAM, 0.0, 0.0), strict=True))
    return Attempt(point, outcome._replace(names=names))
