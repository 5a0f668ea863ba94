"""The intensity along views: its mean over azimuth, and the terms I_m·cos m(φ − φ₀) of the other orders.

Order m is a column like any other, with Λ_l^m for P_l. Only slanted beams feed it: emission, diffuse light
and a Lambertian surface are the same toward every azimuth.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from .column import Column
from .field import horizon
from .lighting import Lighting
from .peaked import too_peaked
from .places import Places
from .rays import Rays, nodes_of
from .split import Array, split, split_exact
from .stack import chunk_size
from .streams import Streams, harmonics

_VIEW_ENTRIES = 2**16  # of an array with a row of modes for each view


def mean_intensity(column: Column, places: Places, mu: Any) -> Array:
    """At [level, member, μ]."""
    seen = _seen(column, places, mu)
    return np.asarray(np.vecdot(seen, column.lighting.strength[..., None, :])[:, :, 0] / (2 * np.pi))


def azimuthal_terms(column: Column, places: Places, mu: Any, phi: Any, mode: int | None) -> Any:
    """The sum of those of all orders m ≥ 1, or one, at [level, member, μ, φ]. NaN where one is too peaked."""
    total: Any = 0.0
    beams = np.flatnonzero(column.lighting.kinds("beam"))
    cold = column.strata._replace(planck=None)
    for rule in _higher_orders(column, mode):
        if np.any(peaked := too_peaked(rule, cold)):
            total = total + np.where(peaked, np.nan, 0)[:, None, None]
            cold = cold._replace(omega=cold.omega * ~peaked[:, None])
        lighting = _beams_alone(column.lighting, beams, rule)
        # A beam's series is 1 + 2Σ cos m(φ − φ₀), and so the factor.
        amplitudes = _seen(Column(rule, cold, lighting), places, mu) * (
            lighting.strength[..., None, :] / np.pi
        )
        for j, source in enumerate(lighting.sources):
            assert source is not None
            total = total + amplitudes[..., j].mT @ _cosines(rule.orders, phi, source.phi0)
    return total


def _higher_orders(column: Column, mode: int | None) -> Iterator[Streams]:
    """The streams for all m ≥ 1 or for one, a few at a time. Past the last moment each order is zero."""
    rule, strata = column.rule, column.strata
    count = np.flatnonzero(strata.moments.value.any((0, 1, 2)))[-1] + 1
    orders = range(1, count) if mode is None else range(mode, min(mode + 1, count))
    size = max(1, chunk_size(rule.pairs) // (len(strata.tau) * column.width))
    return (harmonics(rule, orders[start : start + size]) for start in range(0, len(orders), size))


def _beams_alone(lighting: Lighting, beams: Any, rule: Streams) -> Lighting:
    rays, black = lighting.rays, np.zeros((1, 1))
    strength, sources = lighting.strength[..., beams], tuple(lighting.sources[j] for j in beams)
    rays = Rays.of(rule, rays.nodes[..., beams], rays.downward[beams])
    return Lighting(sources, rays, strength, strength, black, 1 - black, black)


def _seen(column: Column, places: Places, mu: Any) -> Array:
    """2π times the intensity of each source, at [level, member, order, μ, source]."""
    slanted, rule = np.flatnonzero(mu != 0), column.rule
    size = max(
        1, _VIEW_ENTRIES // (max(len(column.strata.tau), len(places.layer)) * column.width * rule.pairs)
    )
    parts = [(mu == 0, horizon(column, places))] if len(slanted) < len(mu) else []
    for start in range(0, len(slanted), size):
        some = slanted[start : start + size]
        nodes = nodes_of(mu[some]) if mu.dtype == object else split(abs(mu[some]))[:, None, None]
        parts.append((some, column.crossing(places, Rays.of(rule, nodes, mu[some] < 0)).seen))
    if len(parts) == 1 and len(slanted):
        return parts[0][1]
    shape = np.broadcast_shapes(*(part.shape[:3] for _, part in parts))
    seen = np.empty((*shape, len(mu), len(column.lighting.sources)))
    for some, part in parts:
        seen[..., some, :] = part
    return seen


def _cosines(orders: range, phi: Any, phi0: Fraction) -> Array:
    """cos m(φ − φ₀) at [m, φ], for degrees. Whole turns are taken out exactly, so that a zero stays one."""
    if phi.dtype == object:
        coarse, rest = np.array([split_exact((x - phi0) % 360) for x in phi]).T
    else:
        coarse, rest = split(np.fmod(phi, 360)) - np.array(split_exact(phi0))[:, None]
    m = np.array(orders)[:, None]
    turned = m * coarse % 360
    angle = np.where(turned > 180, turned - 270 + m * rest, 90 - turned - m * rest)
    return np.asarray(np.sin(np.radians(angle)))
