"""Thin clouds, (149)–(158): the scattering matrix to first order, and absorption."""

from sympy import Rational, exp, pi

from ...symbolic import (
    M_u,
    Omega,
    S,
    bra,
    equal,
    eta,
    i,
    k,
    ket,
    mu,
    mu_d,
    mu_u,
    omega,
    one,
    series,
    sigma,
    sigma_d,
    sigma_u,
    stream_ket,
    sum_over,
    tau_c,
    w,
)
from .. import claim, corrected
from .common.near_limits import tends_to
from .common.quantities import (
    absorbed,
    any_flux,
    boundary_flux,
    dtau,
    half,
    half_isotropic,
    mean_cosine,
    thin_albedo,
    thin_scattering,
)
from .common.theorems import by_polya

Z = any_flux

claim(
    "149",
    "To first order in the thickness dτ, S is 1 − dτ(ς_u − ς_d)η.",
    equal(series(S, tau_c, 2).at(tau_c, dtau), thin_scattering, thin_scattering.value),
)
claim(
    "150",
    "To first order in the thickness dτ, Ω is 1 − dτ·η(ς_u − ς_d).",
    equal(
        series(Omega, tau_c, 2).at(tau_c, dtau),
        thin_albedo,
        (mu_u - mu_d) * thin_scattering * (sigma_u - sigma_d),
        one - dtau * eta * (sigma_u - sigma_d),
    ),
)
upward = bra(0) * M_u * Z
claim(
    "151",
    "The absorption of a thin cloud does not depend on its phase function.",
    equal(
        absorbed("u", thin_albedo),
        1 - bra(0) * (one - dtau * eta * (sigma_u - sigma_d)) * M_u * Z / upward,
        dtau * bra(0) * eta * sigma_u * Z / upward,
        dtau * (1 - omega) * bra(0) * sigma_u * Z / upward,
    ),
)
one_stream = 4 * pi * mu[k] * stream_ket(k)
claim("152", "One upward stream has this flux vector.", equal(boundary_flux(stream_ket(k)), one_stream))
claim(
    "153",
    "A thin cloud absorbs of one stream its slant path times 1 − ω̃.",
    equal(
        absorbed("u", thin_albedo, one_stream),
        dtau * (1 - omega) * bra(0) * sigma_u * stream_ket(k) / (bra(0) * M_u * stream_ket(k)),
        dtau * sigma[k] * (1 - omega) * bra(0) * stream_ket(k) / (bra(0) * stream_ket(k)),
        dtau * sigma[k] * (1 - omega),
    ),
)
claim(
    "154",
    "Light that is isotropic over the upward half has this flux vector.",
    equal(boundary_flux(M_u * ket(0)), half_isotropic),
)

loss = absorbed("u", thin_albedo, half_isotropic)
numerator, result = dtau * (1 - omega) * bra(0) * M_u * ket(0), dtau * (1 - omega) / (2 * mean_cosine)
claim(
    "155",
    "A thin cloud absorbs dτ(1 − ω̃)⟨0|M_u|0)/⟨0|μ_u|μ_k) of half-isotropic light.",
    equal(loss, numerator / (bra(0) * mu_u * stream_ket(k)), result),
    remark="No stream k is singled out here: the ket is left over from (153). At n = 1 it does no harm.",
    correction=corrected(
        "The first denominator is ⟨0|μ_u|0). The second line is right.",
        equal(loss, numerator / mean_cosine, result),
        consequence="Nothing depends on it: (158) and (167) use the second line.",
    ),
)
KINK = "The function is μ for μ > 0 and 0 below, whose integral is 1/2."
quadrature = half * sum_over(k, w(k) * mu[k])
claim(
    "156",
    "⟨0|μ_u|0) is a Gauss sum, which tends to 1/4 as n grows.",
    equal(mean_cosine, quadrature),
    by_polya(lambda: tends_to(quadrature, Rational(1, 4)), so=KINK),
)
claim(
    "157",
    "Gauss sums tend to the integral as n grows, for every continuous function.",
    by_polya(lambda: tends_to(sum_over(i, w(i) * exp(mu[i])), exp(1) - exp(-1))),
    latex=r"\lim_{n\to\infty}\sum_{i=1}^{2n} w_i f(\mu_i) = \int_{-1}^{1} d\mu\,f(\mu)",
    remark="The paper puts no condition on f. Some is needed, and the f that it uses is continuous.",
)
claim(
    "158",
    "As n grows, a thin cloud comes to absorb 2dτ(1 − ω̃) of half-isotropic light.",
    equal(loss, 2 * dtau * (1 - omega) / (4 * quadrature)),
    by_polya(lambda: tends_to(1 / (2 * quadrature), 2), so=KINK),
    latex=r"\lim_{n\to\infty} A_{\mathbf{u}} = 2\,d\tau\,(1 - \tilde{\omega})",
)
