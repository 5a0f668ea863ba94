"""The cases of an audit, and the numbers that name them in a file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...errors import InputError
from ...problem.exact import quote, whole
from ...problem.sizes import MAX_BALL_STREAMS
from .case import Column, is_plain, scheme_of, with_layers, with_scheme
from .fluxes import flux_cases, is_henyey_greenstein
from .nodes import RADAU, NodeRule
from .radiances import MOST_STREAMS, radiance_cases
from .scheme import DELTA_M, PLAIN, Scheme
from .truth import amplifies

STREAMS, RADIANCE_STREAMS = (8, 16, 64, 128), (8, 16)
QUADRATURES = ("double-gauss", "gauss", "radau", "own")
_SCALINGS = (None, *DELTA_M)
_PER_STREAM, _PER_RULE = 1000, 500  # case 16042 is the 42nd of 16 double-Gauss streams
_PER_KIND = 1_000_000  # the digits above tell of radiances, of Radau's or own nodes, and of delta-M

Streams = int | Iterable[int] | None


@dataclass(frozen=True)
class Probe:
    """A case, with its place in the suite."""

    number: int  # names it in a CSV file
    column: Column
    aim: str  # of its light or its view: "ordinary", "resonance", "grazing" and so on
    lights: tuple[float | None, ...]  # all that fall on the same layers: one certified solve serves them


def select(
    streams: Streams, quadrature: str, columns: bool, scheme: Scheme = PLAIN, radiances: bool = False
) -> list[Probe]:
    """The probes of an audit, the fewest streams first. Without `columns`, only single layers."""
    counts = stream_counts(streams, radiances)
    probes = (probe for count in counts for probe in _probes(count, quadrature, scheme, radiances))
    return [probe for probe in probes if (columns or is_plain(probe.column)) and serves(scheme, probe)]


def serves(scheme: Scheme, probe: Probe) -> bool:
    """Whether the case is a fair one under a scheme. Only g tells what p_2n is."""
    if scheme.delta_m == "2n" and not all(map(is_henyey_greenstein, probe.column.layers)):
        return False
    return scheme == PLAIN or not amplifies(
        with_scheme(replace(probe.column, mu0=None, mu=(), phi=()), scheme)
    )


def moved(probe: Probe, scheme: Scheme) -> Probe:
    """Under another scheme, whose streams and penetration lengths lie elsewhere."""
    if scheme == scheme_of(probe.column):
        return probe
    missed = probe.aim == "stream" or "resonance" in probe.aim
    return replace(probe, column=with_scheme(probe.column, scheme), aim="ordinary" if missed else probe.aim)


def in_float32(probes: Sequence[Probe]) -> list[Probe]:
    """With τ, ω̃, μ₀ and the albedo exact in float32. Of those that become the same, the first is kept."""

    def single(value: Any) -> Any:
        return value and float(np.float32(value))

    kept: dict[Column, Probe] = {}
    for probe in probes:
        column = with_layers(probe.column, lambda x: replace(x, tau=single(x.tau), omega=single(x.omega)))
        column = replace(column, mu0=single(column.mu0), albedo=single(column.albedo))
        kept.setdefault(column, replace(probe, column=column, lights=tuple(map(single, probe.lights))))
    return list(kept.values())


def stream_counts(streams: Streams, radiances: bool) -> list[int]:
    """Those that were asked for, or the default ones, in ascending order."""
    if streams is None:
        streams = RADIANCE_STREAMS if radiances else STREAMS
    listed = streams if isinstance(streams, Iterable) and not isinstance(streams, str) else [streams]
    counts = sorted({whole(count, "streams") for count in listed})
    if not counts:
        raise InputError("give at least one number of streams")
    for count in counts:
        if not _is_valid(count, radiances):
            most = f"{MOST_STREAMS} for radiances" if radiances else MAX_BALL_STREAMS
            raise InputError(f"streams must be even numbers from 2 to {most}, not {count}")
    return counts


def probe_numbered(number: int, own: NodeRule | None = None) -> Probe:
    """A number holds all that `select` was given, so a file of results needs to state none of it."""
    kind, rest = divmod(number, _PER_KIND)
    (scaling, further, radiances), (streams, rest) = (
        (kind // 4, kind // 2 % 2, kind % 2),
        divmod(rest, _PER_STREAM),
    )
    quadrature, index = QUADRATURES[2 * further + rest // _PER_RULE], rest % _PER_RULE
    if 0 <= scaling < len(_SCALINGS) and _is_valid(streams, bool(radiances)):
        if (quadrature == "own") != bool(own):
            raise InputError(
                f"case {number} is for {'no' if own else 'the'} nodes of a function: "
                "give the quadrature with the results if, and only if, it is one"
            )
        scheme = Scheme(RADAU if quadrature == "radau" else own, _SCALINGS[scaling])
        if 1 <= index <= len(probes := _probes(streams, quadrature, scheme, bool(radiances))):
            return probes[index - 1]
    raise InputError(f"there is no case {quote(number)}: copy each case's number from the file of cases")


def _is_valid(streams: int, radiances: bool) -> bool:
    return streams % 2 == 0 and 2 <= streams <= (MOST_STREAMS if radiances else MAX_BALL_STREAMS)


@lru_cache(maxsize=32)
def _probes(streams: int, quadrature: str, scheme: Scheme, radiances: bool) -> tuple[Probe, ...]:
    empty = with_scheme(Column([], streams, quadrature=quadrature), scheme)
    further, rule = divmod(QUADRATURES.index(scheme.nodes.name if scheme.nodes else quadrature), 2)
    kind = 4 * _SCALINGS.index(scheme.delta_m) + 2 * further + radiances
    first = _PER_KIND * kind + _PER_STREAM * streams + _PER_RULE * rule + 1
    cases = radiance_cases(empty) if radiances else flux_cases(empty)
    return tuple(Probe(number, *case) for number, case in enumerate(cases, first))
