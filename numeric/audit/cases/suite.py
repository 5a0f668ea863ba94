"""The cases of an audit: those on which solvers break. More streams get fewer, as their truth costs more."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

from ...errors import InputError
from ...problem.exact import quote, whole
from ...problem.phase import Phase
from ...problem.sizes import MAX_BALL_STREAMS
from .case import Column, Layer, is_plain
from .truth import directions

STREAMS = (8, 16, 64, 128)
G = 0.75  # the Henyey–Greenstein asymmetry of most cases
BEAM = 0.6  # an ordinary μ₀: not a node of a small rule, as 0.5 is
_FULL, _LEAN = 32, 64  # the most streams that get the full list of cases, and the lean one
_DETUNINGS = (1e-14, -1e-12, 1e-10, -1e-8, 1e-6, -1e-4)  # of μ₀ from a penetration length, relative
_THIN = 2.0**-40  # about 1e-12. Powers of two sum exactly, for solvers that take cumulative depths
_RULES = ("double-gauss", "gauss")
_PER_STREAM, _PER_RULE = 1000, 500  # case 16042 is the 42nd of 16 double-Gauss streams

Lights = dict[float | None, str]  # μ₀, or None for diffuse light, and what it aims at
_ORDINARY: Lights = {None: "ordinary", BEAM: "ordinary"}


@dataclass(frozen=True)
class Probe:
    """A case, with its place in the suite."""

    number: int  # names it in a CSV file
    column: Column
    aim: str  # of its light: "ordinary", "grazing", "stream" or "resonance"
    lights: tuple[float | None, ...]  # all that fall on the same layers: one certified solve serves them


def henyey_greenstein(g: float, streams: int) -> tuple[float, ...]:
    """The moments as they are handed over."""
    return tuple(g**l for l in range(streams))


def select(streams: int | Iterable[int], quadrature: str, columns: bool) -> list[Probe]:
    """The probes of an audit, the fewest streams first. Without `columns`, only single layers."""
    if quadrature not in _RULES:
        raise InputError(f"quadrature must be 'gauss' or 'double-gauss', not {quote(quadrature)}")
    listed = streams if isinstance(streams, Iterable) and not isinstance(streams, str) else [streams]
    counts = sorted({whole(count, "streams") for count in listed})
    if not counts:
        raise InputError("give at least one number of streams")
    for count in counts:
        if not _is_valid(count):
            raise InputError(f"streams must be even numbers from 2 to {MAX_BALL_STREAMS}, not {count}")
    return [p for count in counts for p in _probes(count, quadrature) if columns or is_plain(p.column)]


def probe_numbered(number: int) -> Probe:
    """A number holds the streams and the quadrature, so a file of results needs to state neither."""
    streams, rest = divmod(number, _PER_STREAM)
    rule, index = divmod(rest, _PER_RULE)
    if _is_valid(streams) and 1 <= index <= len(probes := _probes(streams, _RULES[rule])):
        return probes[index - 1]
    raise InputError(f"there is no case {quote(number)}: copy each case's number from the file of cases")


def _is_valid(streams: int) -> bool:
    return streams % 2 == 0 and 2 <= streams <= MAX_BALL_STREAMS


@lru_cache(maxsize=32)
def _probes(streams: int, quadrature: str) -> tuple[Probe, ...]:
    """Single layers, then stacks, surfaces and emission. The first is mild, to show that a solver runs."""
    media: dict[Column, Lights] = {}
    for family in (_beams, _grid, _phases, _stacks, _surfaces, _emitters):
        for medium, lights in family(Column([], streams, quadrature=quadrature)):
            media[medium] = lights | media.get(medium, {})
    cases = [
        (replace(medium, mu0=mu0), aim, tuple(lights))
        for medium, lights in media.items()
        for mu0, aim in lights.items()
    ]
    first = _PER_STREAM * streams + _PER_RULE * _RULES.index(quadrature) + 1
    return tuple(Probe(number, *case) for number, case in enumerate(cases, first))


def grid_axes(streams: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The values of ω̃ and of τ that are tried in every combination."""
    if streams <= _FULL:
        return (
            (1.0, 1 - 1e-15, 1 - 1e-12, 1 - 1e-9, 1 - 1e-6, 0.999, 0.9, 0.5, 1e-6, 1e-12, 0.0),
            (0.0, 1e-8, 1e-4, 0.01, 1.0, 30.0, 300.0, 1e4, 1e6, 1e8),
        )
    if streams <= _LEAN:
        return (1.0, 1 - 1e-12, 1 - 1e-6, 0.9, 1e-6), (1e-8, 1.0, 30.0, 1e6)
    return (1.0, 1 - 1e-12), (1.0, 1e6)


def _share(streams: int, count: int) -> int:
    """How many of a list's `count` cases are tried. The most telling stand first."""
    return count if streams <= _FULL else (count + 2) // 3 if streams <= _LEAN else 0


def _stack(empty: Column, *layers: tuple[float, ...]) -> Column:
    """Layers given as (τ, ω̃) or (τ, ω̃, g)."""
    return replace(
        empty,
        layers=[Layer(tau, omega, henyey_greenstein([*g, G][0], empty.streams)) for tau, omega, *g in layers],
    )


def _grid(empty: Column) -> Iterator[tuple[Column, Lights]]:
    omegas, taus = grid_axes(empty.streams)
    between = [(5.0, 0.99), (1e7, 1.0), (1e3, 1.0), (100.0, 0.5), (1e-12, 0.9), (0.3, 0.1)]
    for layer in [*product(taus, omegas), *between[: _share(empty.streams, len(between))]]:
        yield _stack(empty, layer), _ORDINARY


def _beams(empty: Column) -> Iterator[tuple[Column, Lights]]:
    others = [(1.0, 1.0), (0.1, 0.5, 0.0), (30.0, 0.99)]
    for layer in [(1.0, 0.9), *others[: _share(empty.streams, len(others))]]:
        medium = _stack(empty, layer)
        cosines, lengths = directions(medium)
        lights = _ORDINARY | {1.0: "ordinary", 0.1: "ordinary"}
        lights |= dict.fromkeys((1e-2, 1e-4, 1e-6, 1e-9), "grazing")
        lights |= dict.fromkeys(_spread(cosines), "stream")
        lights |= dict.fromkeys(_resonant([length for length in lengths if length < 1]), "resonance")
        yield medium, lights


def _spread(values: list[float]) -> list[float]:
    """The middle one, the largest and the smallest."""
    return [min(values, key=lambda value: abs(value - 0.5)), max(values), min(values)]


def _resonant(lengths: list[float]) -> list[float]:
    if not lengths:
        return []
    middle, *ends = _spread(lengths)
    return [middle, *ends, *(min(1.0, middle * (1 + detuning)) for detuning in _DETUNINGS)]


def _phases(empty: Column) -> Iterator[tuple[Column, Lights]]:
    streams = empty.streams
    order = min(streams, _LEAN) // 2
    named = Phase.max_forward(order), Phase.max_backward(order), Phase.rayleigh()
    phases = [tuple(map(float, phase.moments(streams))) for phase in named]
    # Much past |g| = 0.9 the truncated series amplifies some light, and no solver need expect that.
    phases += [henyey_greenstein(g, streams) for g in (0.0, 0.9, -0.9)]
    layers = [(1.0, 0.9), (30.0, 1.0), (1e4, 1 - 1e-9)]
    for (tau, omega), moments in product(layers[: _share(streams, len(layers))], phases):
        yield replace(empty, layers=[Layer(tau, omega, moments)]), _ORDINARY | {1.0: "ordinary"}


def _stacks(empty: Column) -> Iterator[tuple[Column, Lights]]:
    stacks: list[list[tuple[float, ...]]] = [
        [(10.0, 0.5)] * 3,
        [(0.5, 0.9, 0.0), (2.0, 0.5)],
        [(0.5, 0.9)] * 2,
        [(0.25, 0.99)] * 8,
        [(1.0, 0.9), (0.0, 0.5), (1.0, 0.5, -0.5)],
        [(1.0, 0.9), (_THIN, 0.5), (1.0, 0.9)],
        [(1.0, 0.5), (8.0, 1.0), (0.5, 0.0)],
        [(1.0, 1 - 1e-12), (8.0, 1 - 1e-9, 0.0)],
        [(2.0**19, 1.0)] * 2,
    ]
    for layers in stacks[: _share(empty.streams, len(stacks))]:
        yield _stack(empty, *layers), _ORDINARY


def _surfaces(empty: Column) -> Iterator[tuple[Column, Lights]]:
    cases = [(1.0, 0.9, 0.3), (1e6, 1.0, 1.0), (1.0, 0.9, 1.0), (30.0, 0.5, 0.8), (1e-8, 0.5, 0.5)]
    for tau, omega, albedo in cases[: _share(empty.streams, len(cases))]:
        yield replace(_stack(empty, (tau, omega)), albedo=albedo), _ORDINARY


def _emitters(empty: Column) -> Iterator[tuple[Column, Lights]]:
    """B is only ever 0 or 1, so that a solver which takes temperatures needs no inverse Planck function."""
    step, even = [0.0, 1.0], [1.0, 1.0]
    columns = [
        replace(_stack(empty, (1.0, 0.5)), planck=step),
        replace(_stack(empty, (_THIN, 0.5)), planck=step),
        replace(_stack(empty, (1.0, 0.5), (_THIN, 0.5), (1.0, 0.5)), planck=[0.0, 0.0, 1.0, 1.0]),
        replace(_stack(empty, (2.0**-20, 0.5)), planck=step),
        replace(_stack(empty, (2.0**20, 0.9)), planck=step),
        replace(_stack(empty, (1.0, 0.0)), planck=even),
        replace(_stack(empty, (1.0, 1 - 1e-6)), planck=step),
        replace(_stack(empty, (1.0, 1 - 1e-12)), planck=even),
        replace(
            _stack(empty, (1.0, 0.9), (2.0, 0.3)), planck=[0.0, 1.0, 1.0], albedo=0.3, surface_planck=1.0
        ),
    ]
    for column in columns[: _share(empty.streams, len(columns))]:
        yield column, {None: "ordinary"}
