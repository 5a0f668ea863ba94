"""Results from the textbooks of radiative transfer, as claims. Check them with

    twonstream verify examples/textbook.py

Copy any of them as the start of a derivation of your own. Height runs upward, so light that enters at the
bottom is in the upward streams, which M_u picks out.
"""

import sympy
from sympy import Eq, cosh, oo, sinh, sqrt, tanh

from twonstream.proofs import claim
from twonstream.symbolic import (
    M_d,
    M_u,
    Omega,
    P,
    S,
    bases,
    bra,
    d,
    derivative,
    equal,
    eta,
    exp,
    greater,
    i,
    i2,
    integral,
    j,
    k,
    kappa,
    ket,
    l,
    l2,
    limit,
    mu,
    mu_d,
    mu_u,
    n,
    omega,
    one,
    p,
    r,
    series,
    sigma_d,
    sigma_u,
    stream_bra,
    stream_ket,
    sum_over,
    tau,
    tau_c,
    w,
    x,
)

a, b = sympy.symbols("a b", positive=True)  # thicknesses
f, g, z, omega_a, omega_b = sympy.symbols("f g z omega_a omega_b", real=True)

cosine, secant = mu_u - mu_d, sigma_u - sigma_d  # |μ| and 1/|μ|


def element(operator, row, column):
    return stream_bra(row) * operator * stream_ket(column)


def share(operator):
    """Of isotropic light that enters at the bottom."""
    return bra(0) * operator * mu_u * ket(0) / (bra(0) * mu_u * ket(0))


# A particular cloud

claim(
    "beer",
    "Beer's law: a black cloud dims each stream along its slant path.",
    equal(element(S, k, k).at(omega, 0), sympy.exp(-tau_c / mu[k])),
)
claim(
    "black",
    "A black cloud sends no light into another stream.",
    equal(S, exp(-tau_c * secant)),
    where=[Eq(omega, 0)],
)
claim(
    "isotropic",
    "Isotropic scattering touches the monopole alone.",
    equal(eta.at(p[l], 0), one - omega * ket(0) * bra(0)),
)
claim(
    "similarity",
    "A forward peak of weight f can be taken out of the phase function, by scaling ω̃ and τ_c.",
    equal(
        S.at(p[l], f + (1 - f) * p[l]),
        S.at(omega, omega * (1 - f) / (1 - omega * f)).at(tau_c, (1 - omega * f) * tau_c),
    ),
    where=[f >= 0, f < 1],
)
claim(
    "forward",
    "Scattering straight ahead is no scattering.",
    equal(S.at(p[l], 1), S.at(omega, 0).at(tau_c, (1 - omega) * tau_c)),
)
claim(
    "characteristic",
    "Chandrasekhar's characteristic equation holds for the rates of a white, isotropic cloud.",
    equal(sum_over(k, w(k) / (1 - kappa[d] ** 2 * mu[k] ** 2)).at(p[l], 0), 1),
    conservative=True,
)
profile = (one - z * mu) ** -1 * ket(0)
claim(
    "dispersion",
    "The intensity exp(−zτ)/(1 − zμ) is a solution just where z meets the characteristic equation.",
    equal(
        (eta.at(p[l], 0) - z * mu) * profile,
        (1 - omega * sum_over(k, w(k) / (1 - z**2 * mu[k] ** 2))) * ket(0),
    ),
)
claim(
    "white",
    "A white Henyey–Greenstein cloud conserves energy.",
    equal(bra(0) * Omega.at(p[l], g**l).at(omega, 1), bra(0)),
)

# Symmetries

claim(
    "mirror",
    "A uniform cloud looks the same from above and from below.",
    equal(r * S * r, S),
    equal(r * Omega * r, Omega),
)
claim(
    "reciprocity",
    "Source and detector can change places.",
    equal(element(cosine * S, i, i2) / w(i), element(cosine * S, 2 * n + 1 - i2, 2 * n + 1 - i) / w(i2)),
)
claim(
    "reciprocity-multipoles",
    "The same, between multipoles.",
    equal((2 * l + 1) * bra(l) * cosine * S * ket(l2), (2 * l2 + 1) * bra(l2) * cosine * S * ket(l)),
)
claim(
    "kirchhoff",
    "Kirchhoff's law: a cloud emits into a stream what it absorbs of it.",
    equal(stream_bra(k) * (one - S) * ket(0) / w(k), 2 * bra(0) * (one - Omega) * stream_ket(k)),
)
claim(
    "columns",
    "In a white cloud, each column of Ω sums to 1.",
    equal(sum_over(i2, element(Omega, i2, i)), 1),
    conservative=True,
)

# More than one layer


def quarters(layer):
    """T and R for light that enters at the bottom, and for light that enters at the top."""
    return M_u * layer * M_u, M_d * layer * M_u, M_d * layer * M_d, M_u * layer * M_d


def added(lower, upper):
    """The adding formulas. Each inverse sums the reflections between the two layers."""
    T1, R1, T1_top, R1_top = quarters(lower)
    T2, R2, T2_top, R2_top = quarters(upper)
    rising = (one - R1_top * R2) ** -1 * T1
    falling = (one - R2 * R1_top) ** -1 * T2_top
    return T2 * rising + R1 + T1_top * R2 * rising + T1_top * falling + R2_top + T2 * R1_top * falling


claim(
    "adding",
    "Two layers of one medium add up to a thicker one.",
    equal(added(S.at(tau_c, a), S.at(tau_c, b)), S.at(tau_c, a + b)),
)
claim("doubling", "Ω doubles by the same formulas.", equal(added(Omega, Omega), Omega.at(tau_c, 2 * tau_c)))
lower, upper = S.at(omega, omega_a).at(tau_c, a), S.at(omega, omega_b).at(tau_c, b)
across = exp(-b * kappa.at(omega, omega_b)) * exp(-a * kappa.at(omega, omega_a))
claim(
    "unlike",
    "Layers of unlike ω̃ add up to the S of the product of their propagators.",
    equal(added(lower, upper) * (M_u + M_d * across), M_d + M_u * across),
)
claim(
    "upside-down",
    "Turning a stack over exchanges its layers.",
    equal(r * added(lower, upper) * r, added(upper, lower)),
)
claim(
    "black-lid",
    "A black layer adds nothing to the reflection of the layer before it.",
    equal(M_d * added(S, S.at(omega, 0)) * M_u, M_d * S * M_u),
)
claim(
    "imbedding",
    "Invariant imbedding: S changes alike whether a thin layer is added at the top or at the bottom.",
    equal(
        derivative(S, tau_c),
        (S * M_d - M_u) * kappa * (M_u * S + M_d),
        (M_d - S * M_u) * kappa * (M_d * S + M_u),
    ),
)
R_top = M_u * S * M_d
claim(
    "riccati",
    "The reflection obeys a Riccati equation.",
    equal(derivative(R_top, tau_c), (R_top - M_u) * kappa * (R_top + M_d)),
)

# The propagator

U = exp(-kappa * tau)
claim(
    "propagator", "The propagator carries every solution up from the bottom.", equal(bases(tau), U * bases(0))
)
claim(
    "semigroup",
    "Propagators multiply as their heights add.",
    equal(U.at(tau, a) * U.at(tau, b), U.at(tau, a + b)),
)
claim("backward", "The mirror image of the propagator is its inverse.", equal(r * U * r, U**-1))
claim(
    "gradient",
    "In a white cloud, a steady flux builds a linear gradient.",
    equal(U * ket(1), ket(1) - 3 * eta[1] * tau * ket(0)),
    conservative=True,
)

# Closed forms for two and four streams

R, T = element(S, 1, 2), element(S, 2, 2)
gamma_1, gamma_2 = sqrt(3) * (2 - omega * (1 + p[1])) / 2, sqrt(3) * omega * (1 - p[1]) / 2
rate = sqrt(gamma_1**2 - gamma_2**2)
decay = sympy.exp(-rate * tau_c)
divisor = rate + gamma_1 + (rate - gamma_1) * decay**2
claim(
    "meador-weaver",
    "Meador and Weaver's R and T, with the coefficients of the quadrature closure.",
    equal(R, gamma_2 * (1 - decay**2) / divisor),
    equal(T, 2 * rate * decay / divisor),
    n_max=1,
)
claim(
    "hyperbolic",
    "The same in hyperbolic functions.",
    equal(R, gamma_2 * tanh(rate * tau_c) / (rate + gamma_1 * tanh(rate * tau_c))),
    equal(1 / T, cosh(rate * tau_c) + gamma_1 * sinh(rate * tau_c) / rate),
    n_max=1,
)
claim(
    "schuster",
    "A white cloud transmits inversely as its scaled thickness.",
    equal(T, 1 / (1 + gamma_1 * tau_c)),
    conservative=True,
    n_max=1,
)
claim(
    "two-propagator",
    "The propagator of two streams.",
    equal(U, cosh(rate * tau) - kappa * sinh(rate * tau) / rate),
    n_max=1,
)
fast = sqrt(35 * eta[2] * eta[3]) / 3
halfway = kappa * tau_c / 2 + kappa**3 * (tanh(fast * tau_c / 2) / fast - tau_c / 2) / fast**2  # tanh(κτ_c/2)
claim(
    "four-streams",
    "The S of a white cloud with four streams.",
    equal(S, 2 * (one + (M_u - M_d) * halfway) ** -1 - one),
    conservative=True,
    n_min=2,
    n_max=2,
)

# Limits and series

kept = M_u * kappa * M_u - M_d * kappa * M_d  # what a thin layer takes from the light that goes on
turned = M_d * kappa * M_u - M_u * kappa * M_d  # and what it sends back
claim(
    "thin",
    "A thin cloud, to second order.",
    equal(series(S, tau_c, 3), one + tau_c * (turned - kept) + tau_c**2 * (turned - kept) ** 2 / 2),
)
claim(
    "single-scattering",
    "A thin isotropic cloud scatters once.",
    equal(series(element(Omega, j, k).at(p[l], 0), tau_c, 2), omega * w(j) * tau_c / (2 * mu[k])),
)
claim(
    "thin-absorption",
    "A thin cloud absorbs diffuse light along its mean slant path.",
    equal(limit(share(one - Omega) / tau_c, tau_c, 0), (1 - omega) / (2 * bra(0) * mu_u * ket(0))),
)
claim("no-emission", "A cloud stops emitting as ω̃ → 1.", equal(limit((one - S) * ket(0), omega, 1), 0))
similarity = sqrt((1 - omega) / (1 - omega * p[1]))
claim(
    "half-space",
    "The reflectance of a half space depends on the similarity parameter alone.",
    equal(limit(R, tau_c, oo), (1 - similarity) / (1 + similarity)),
    n_max=1,
)
claim(
    "diffusion",
    "A thick white cloud transmits as 1/τ_c.",
    equal(limit(tau_c * T, tau_c, oo), 1 / gamma_1),
    conservative=True,
    n_max=1,
)
claim(
    "dark",
    "A dark cloud reflects by single scattering.",
    equal(series(R, omega, 2), gamma_2 * (1 - sympy.exp(-2 * sqrt(3) * tau_c)) / (2 * sqrt(3))),
    n_max=1,
)

# Elementary functions
claim(
    "two-ways",
    "The reflectance of a half space, written without a difference.",
    equal((1 - sqrt(1 - omega)) / (1 + sqrt(1 - omega)), omega / (1 + sqrt(1 - omega)) ** 2),
)
claim(
    "half-angle",
    "The weight of a mode, in tanh and in exponentials.",
    equal(tanh(tau_c / 2), sinh(tau_c) / (1 + cosh(tau_c)), (1 - exp(-tau_c)) / (1 + exp(-tau_c))),
)
claim(
    "absorptance",
    "A beam loses less than τ_c, and more than τ_c/(1 + τ_c).",
    greater(tau_c, 1 - exp(-tau_c), tau_c / (1 + tau_c)),
)
claim(
    "slant",
    "Diffuse light is dimmed more than a vertical beam.",
    greater(exp(-tau_c), sum_over(k, w(k) * exp(-tau_c / mu[k]))),
)
claim(
    "resonance",
    "Single scattering stays finite where the line of sight meets the beam.",
    equal(limit((exp(-tau_c / a) - exp(-tau_c / b)) / (a - b), a, b), tau_c * exp(-tau_c / b) / b**2),
)
claim(
    "weak-scattering",
    "A dark half space reflects a quarter of its albedo.",
    equal(series((1 - sqrt(1 - omega)) / (1 + sqrt(1 - omega)), omega, 3), omega / 4 + omega**2 / 8),
)

# Sums and integrals
claim(
    "forward-peak", "A truncated delta function has the height 4n².", equal(sum_over(l, 2 * l + 1), 4 * n**2)
)
claim(
    "christoffel-darboux",
    "The formula of Christoffel and Darboux.",
    equal(
        (x - z) * sum_over(l, (2 * l + 1) * P(l, x) * P(l, z)),
        2 * n * (P(2 * n, x) * P(2 * n - 1, z) - P(2 * n - 1, x) * P(2 * n, z)),
    ),
)
claim(
    "gauss-weights",
    "The Gauss weights, from the slope of P_2n.",
    equal(w(i), 2 / ((1 - mu[i] ** 2) * derivative(P(2 * n, x), x).at(x, mu[i]) ** 2)),
)
claim("marshak", "A half-range moment of Marshak's conditions.", equal(8 * integral(x * P(2, x), 0, 1), 1))
claim("half-norm", "Each hemisphere has half the norm.", equal(integral(P(l, x) ** 2, 0, 1), 1 / (2 * l + 1)))
claim(
    "henyey-greenstein",
    "The mean cosine of Henyey and Greenstein's phase function is g.",
    equal(integral(x * (1 - g**2) / sqrt(1 + g**2 - 2 * g * x) ** 3) / 2, g),
    where=[g > -1, g < 1],
)

# DISORT's streams
claim(
    "disort-flux",
    "Double-Gauss gets the flux of isotropic light right, as Gauss does not.",
    equal(4 * bra(0) * mu_u * ket(0), 1),
    quadrature="double-gauss",
)
claim(
    "disort-phase",
    "The truncated phase function is normalised on the streams.",
    equal(sum_over(i, w(i) * sum_over(l, (2 * l + 1) * p[l] * P(l, mu[i]) * P(l, mu[i2]))), 2),
    quadrature="double-gauss",
)
claim(
    "disort-energy",
    "A white cloud conserves energy, and keeps isotropic light isotropic.",
    equal(bra(0) * Omega, bra(0)),
    equal(S * ket(0), ket(0)),
    conservative=True,
    quadrature="double-gauss",
)
