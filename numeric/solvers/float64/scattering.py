"""A phase function on the streams: all that does not depend on ω̃ or τ, and so is computed once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...problem.phase import Phase
from .phase_sums import coefficients, phase_parts
from .streams import Array, Streams


@dataclass(frozen=True, eq=False)
class Scattering:
    """The efficiency matrix (23), for light that is even and odd in μ, as basis·diag(1−ω̃ + ω̃·loss)·basisᵀ.

    The first even basis vector is isotropic, and its loss is exactly 0. So η₀ = 1−ω̃ of (35) is put in, never
    computed. Leading axes, if any, run over layers.
    """

    terms: Array  # (2l+1)·p_l, for `phase_parts`
    even_basis: Array
    even_loss: Array
    odd_basis: Array
    odd_loss: Array
    secant: Array  # ς of (48), from the even basis to the odd
    to_even: Array  # and from the streams to the even basis
    even_phase: Array  # Σ p_l q_l q_lᵀ over even l, with q_l = √((2l+1)w)·P_l(μ), acting on y
    odd_phase: Array
    back_phase: Array  # even less odd


def scattering(rule: Streams, phases: Sequence[Phase]) -> Scattering:
    """For one phase function if the layers share it, else for each layer along axes (layer, 1)."""
    build = _cached if len(rule.mu) <= 64 else _cached_large
    if phases.count(phases[0]) == len(phases):
        return build(rule, phases[0])
    tables = zip(*(vars(build(rule, phase)).values() for phase in phases), strict=True)
    return Scattering(*(np.stack(table)[:, None] for table in tables))


@lru_cache(maxsize=256)
def least_loss(rule: Streams, phase: Phase) -> float:
    """The least eigenvalue of η at ω̃ = 1, but for the isotropic one."""
    medium = scattering(rule, [phase])
    return float(np.append(medium.even_loss[1:], medium.odd_loss).min())


def _build(rule: Streams, phase: Phase) -> Scattering:
    exact = phase.moments(2 * len(rule.mu))
    terms, root_weight = coefficients(exact), np.sqrt(rule.weight)[:, None]
    q = root_weight * rule.legendre.sum(0) * np.sqrt(2 * np.arange(len(exact)) + 1)
    parts = phase_parts(terms, rule.legendre, rule.legendre)
    even, odd, back = (root_weight * part * root_weight.T for part in parts)
    if rule.full_range:
        loss = np.array([float(1 - moment) for moment in exact])  # (34), from the exact p_l: no cancellation
        even_basis, even_loss = q[:, ::2].copy(), loss[::2]
        odd_basis, odd_loss = q[:, 1::2].copy(), loss[1::2]
    else:
        even_basis, even_loss = _beside_isotropic(even, q[:, 0])
        gain, odd_basis = np.linalg.eigh(odd)
        odd_loss = 1 - gain
    to_even = np.ascontiguousarray(even_basis.T / rule.mu)
    secant = (to_even @ odd_basis).T.copy()
    on_y = (part * np.sqrt(rule.mu[:, None] / rule.mu) for part in (even, odd, back))
    return Scattering(terms, even_basis, even_loss, odd_basis, odd_loss, secant, to_even, *on_y)


def _beside_isotropic(even: Array, isotropic: Array) -> tuple[Array, Array]:
    """The eigenvectors and losses of the even phase matrix, with the known one placed first."""
    others = np.linalg.qr(isotropic[:, None], mode="complete").Q[:, 1:]
    gain, vectors = np.linalg.eigh(others.T @ even @ others)
    return np.column_stack([isotropic, others @ vectors]), np.append(0.0, 1 - gain)


_cached, _cached_large = lru_cache(maxsize=256)(_build), lru_cache(maxsize=8)(_build)
