"""The cases on which solvers' radiances break. Each looks up and down along one |μ|, toward three azimuths.

Every Fourier mode has penetration lengths of its own, which a beam or a view can meet.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from typing import TypeVar

from ...problem.phase import Phase
from .case import Column, Layer
from .fluxes import BEAM, Aimed, henyey_greenstein, spread, stacked
from .truth import directions

MOST_STREAMS = 128  # the truth solves a column for each of 2n modes
AZIMUTHS = (0.0, 70.0, 180.0)
VIEW = 0.35  # an ordinary |μ|
GRID = (1.0, 1 - 1e-12, 1 - 1e-6, 0.9, 1e-6, 0.0), (1e-8, 0.01, 1.0, 30.0)  # of ω̃ and of τ
_FULL, _LEAN = 16, 64  # the most streams that get the full list of cases, and the lean one
_DETUNINGS = (1e-5, -1e-12, 1e-8, -1e-3)  # relative

T = TypeVar("T")
Cosines = dict[float, str]  # and what each aims at


def radiance_cases(empty: Column) -> Iterator[Aimed]:
    """Each column is seen along a stream too, where even a solver that has only its streams can answer."""
    usual = stacked(empty, (1.0, 0.9))
    streams = directions(usual)[0]
    plain = dict.fromkeys((VIEW, spread(streams)[0]), "ordinary")
    scenes = {replace(usual, mu0=BEAM): plain | _views(usual, streams)}
    for mu0, aim in _beams(usual, streams).items():
        scenes[replace(usual, mu0=mu0)] = dict.fromkeys(plain, aim)
    for column in (*_layers(empty), *_columns(empty)):
        scenes.setdefault(column, plain)
    for column, views in scenes.items():
        for mu, aim in views.items():
            yield replace(column, mu=(-mu, mu), phi=AZIMUTHS), aim, (column.mu0,)


def _some(empty: Column, items: Iterable[T]) -> list[T]:
    """All, a third or the first. The most telling stand first."""
    listed = list(items)
    return listed[
        : None if empty.streams <= _FULL else (len(listed) + 2) // 3 if empty.streams <= _LEAN else 1
    ]


def _lengths(usual: Column, modes: Iterable[int]) -> list[float]:
    """A middling penetration length of each mode that the streams carry, if a cosine can meet it."""
    lengths = (
        [x for x in directions(usual, m)[1] if x < 1] for m in dict.fromkeys(modes) if m < usual.streams
    )
    return [spread(each)[0] for each in lengths if each]


def _near(cosines: list[float]) -> list[float]:
    return [min(1.0, cosine * (1 + detuning)) for cosine in cosines for detuning in _DETUNINGS]


def _views(usual: Column, streams: list[float]) -> Cosines:
    lengths = _lengths(usual, (0, 1, 2))
    return (
        dict.fromkeys((1e-3, 1e-9), "grazing-view")
        | dict.fromkeys((BEAM, *_some(usual, _near([BEAM]))), "view-along-beam")
        | dict.fromkeys((*lengths, *_some(usual, _near(lengths[:2]))), "view-resonance")
        | dict.fromkeys((1.0, 0.9, *spread(streams)), "ordinary")
    )


def _beams(usual: Column, streams: list[float]) -> dict[float | None, str]:
    higher = _lengths(usual, (1, 2, usual.streams // 2))
    beams: list[tuple[float | None, str]] = [(mu0, "mode-resonance") for mu0 in higher]
    beams += [(mu0, "resonance") for mu0 in _lengths(usual, [0])]
    beams += [(1 - 1e-6, "steep"), (1.0, "ordinary"), (None, "ordinary"), (0.1, "ordinary")]
    beams += [(max(streams), "stream"), (1e-4, "grazing")]
    return dict(_some(usual, [*beams, *((mu0, "mode-resonance") for mu0 in _near(higher[:1]))]))


def _layers(empty: Column) -> Iterator[Column]:
    first = [(1.0, 1.0), (1e-8, 0.9), (30.0, 0.5), (1.0, 1 - 1e-12), (1e4, 1.0)]
    grid = product(GRID[1], GRID[0])
    columns = [stacked(empty, layer) for layer in _some(empty, dict.fromkeys([*first, *grid]))]
    named = Phase.rayleigh(), Phase.max_forward(empty.streams // 2)
    phases = [henyey_greenstein(0.0, empty.streams), *(p._table(empty.streams).tolist() for p in named)]
    phases += [henyey_greenstein(g, empty.streams) for g in (0.9, -0.9)]
    columns += [replace(empty, layers=[Layer(1.0, 0.9, moments)]) for moments in _some(empty, phases)]
    return (replace(column, mu0=BEAM) for column in columns)


def _columns(empty: Column) -> list[Column]:
    """Stacks, surfaces and emission. B is only ever 0 or 1, and the thicknesses sum exactly."""
    lit, two = replace(empty, mu0=BEAM), [(0.5, 0.9, 0.0), (2.0, 0.5)]
    columns = [
        replace(stacked(lit, *two), albedo=0.3),
        replace(stacked(empty, *two), planck=[0.0, 1.0, 1.0], albedo=0.3, surface_planck=1.0),
        stacked(lit, *[(10.0, 0.5)] * 3),
        stacked(lit, (0.5, 0.9), (0.0, 0.5), (0.5, 0.5, -0.5)),
        replace(stacked(lit, (2.0**-20, 0.5)), albedo=1.0),
        replace(stacked(empty, (1.0, 0.0)), planck=[0.0, 1.0]),
        replace(stacked(empty, (2.0**-20, 0.5)), planck=[0.0, 1.0]),
    ]
    return _some(empty, columns)
