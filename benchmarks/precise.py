"""The mpmath solver against the same solve through `mp.eig`, how its time grows; and certified radiances."""

import math
import time
from fractions import Fraction

import mpmath
from report import show, verdict

from twonstream.numeric import Cloud, Light, Phase, solve
from twonstream.numeric.solvers.budget import budget

DIGITS, TAU, OMEGA, G = 50, "2", "0.9", "0.75"
CLOUD = Cloud(TAU, omega=OMEGA, phase=Phase.henyey_greenstein(G))
EIG_STREAMS, EIG_TARGET = 64, 50
LADDER = 128, 256, 512, 1024
SECONDS = {256: 30, 1024: 120}
MAX_EXPONENT = 2.3  # "about n²": within a factor of 2 over the ladder


def ours(streams, digits=DIGITS):
    result = solve(CLOUD, Light.diffuse(), streams=streams, digits=digits)
    return result.reflectance, result.transmittance


def through_eig(streams):
    """R and T from the eigenvectors of κ (49) and the incoming matrix (108).

    It is given every advantage: one precision with 15 guard digits, and no second solve to confirm it.
    """
    mp, n = mpmath.MPContext(), streams // 2
    mp.dps = DIGITS + 15
    mu, w = mp.gauss_quadrature(streams, "legendre")
    legendre = mp.matrix([[mp.legendre(l, x) for l in range(streams)] for x in mu])
    phase = legendre * mp.diag([(2 * l + 1) * mp.mpf(G) ** l for l in range(streams)]) * legendre.T
    eta = mp.eye(streams) - mp.diag(w) * phase * mp.mpf(OMEGA) / 2
    rates, vectors = mp.eig(mp.diag([1 / x for x in mu]) * eta)

    def bases(height):
        return vectors * mp.diag([mp.exp(-k * (height - (mp.mpf(TAU) if k.real < 0 else 0))) for k in rates])

    bottom, top = bases(0), bases(mp.mpf(TAU))
    incoming = mp.matrix(top.tolist()[:n] + bottom.tolist()[n:])
    amplitudes = mp.lu_solve(incoming, list(w[:n]) + [0] * n)
    reflected, transmitted = (top * amplitudes)[n:], (bottom * amplitudes)[:n]
    flux = mp.fdot(mu[n:], w[n:])
    return mp.fdot(mu[n:], reflected).real / flux, -mp.fdot(mu[:n], transmitted).real / flux


def timed(function, *args):
    start = time.perf_counter()
    return function(*args), time.perf_counter() - start


def require_agreement(got, expected, tolerance):
    error = max(abs(x - y) / y for x, y in zip(got, expected, strict=True))
    if not error <= tolerance:
        raise SystemExit(f"the answers differ by {float(error):.1e}, so their times mean nothing")


def against_eig():
    answer, seconds = timed(ours, EIG_STREAMS)
    expected, eig_seconds = timed(through_eig, EIG_STREAMS)
    require_agreement(answer, expected, 10.0**-DIGITS)
    ratio = eig_seconds / seconds
    row = (
        f"{seconds:.3f}",
        f"{eig_seconds:.1f}",
        f"{ratio:.0f}×",
        f"{EIG_TARGET}×",
        verdict(ratio >= EIG_TARGET),
    )
    header = "ours, s", "mp.eig, s", "ratio", "target", ""
    show(f"mpmath solver, {EIG_STREAMS} streams, {DIGITS} digits", header, [row])


def growth():
    times, rows = {}, []
    for streams in LADDER:
        answer, times[streams] = timed(ours, streams)
        require_agreement(answer, ours(streams, digits=None), budget(streams, "gauss"))
        limit = SECONDS.get(streams)
        target = (f"{limit} s", verdict(times[streams] <= limit)) if limit else ("", "")
        rows.append((streams, f"{times[streams]:.2f} s", *target))
    exponent = math.log(times[LADDER[-1]] / times[LADDER[0]], LADDER[-1] / LADDER[0])
    rows.append(("growth", f"n^{exponent:.2f}", f"n^{MAX_EXPONENT}", verdict(exponent <= MAX_EXPONENT)))
    show(f"mpmath solver, {DIGITS} digits", ("streams", "time", "target", ""), rows)


def certified_radiances():
    """20 × 10 directions inside one layer, with all 32 modes."""
    views = [Fraction(2 * k - 19, 20) for k in range(20)], range(0, 200, 20)

    def sky(**options):
        result = solve(CLOUD, Light.beam("0.5"), streams=32, quadrature="double-gauss", **options)
        return result.at(depth="0.7").intensity(*views).ravel()

    answer, seconds = timed(lambda: sky(digits=20, certify=True))
    require_agreement(sky(), answer, budget(32, "double-gauss"))
    row = f"{seconds:.1f} s", "60 s", verdict(seconds <= 60)
    show("200 certified radiances, 32 streams, 20 digits", ("time", "target", ""), [row])


def main():
    ours(2)  # the imports
    against_eig()
    growth()
    certified_radiances()


if __name__ == "__main__":
    main()
