"""The single-scattering correction of Nakajima and Tanaka."""

from fractions import Fraction

import numpy as np
import pytest

from twonstream.numeric import Cloud, InputError, Light, Phase, Surface, solve
from twonstream.numeric.crosscheck import closed_forms as forms
from twonstream.numeric.crosscheck.closed_forms import mp
from twonstream.numeric.problem.phase import mixture

pytestmark = pytest.mark.filterwarnings("ignore::twonstream.numeric.TruncationWarning")

LONG = [Fraction(1), *(Fraction(40 - l, 50) for l in range(1, 40))]
PHASES = {
    "hg": (Phase.henyey_greenstein("0.9"), forms.henyey_greenstein("0.9")),
    "needle": (Phase.henyey_greenstein("0.9999"), forms.henyey_greenstein("0.9999")),
    "backward": (Phase.henyey_greenstein("-0.6"), forms.henyey_greenstein("-0.6")),
    "list": (Phase.from_moments(LONG), forms.legendre_series([mp.mpf(str(p)) for p in LONG])),
    "rayleigh": (Phase.rayleigh(), forms.rayleigh),
}
MIXED = {"hg": Fraction(1, 2), "backward": Fraction(1, 8), "list": Fraction(1, 4), "rayleigh": Fraction(1, 8)}
PHASES["mixture"] = (
    mixture([PHASES[name][0] for name in MIXED], list(MIXED.values())),
    lambda x: sum(float(share) * PHASES[name][1](x) for name, share in MIXED.items()),
)
COLUMN = [
    Cloud("0.3", omega="0.9", phase=PHASES["hg"][0]),
    Cloud(0, omega=1, phase=PHASES["hg"][0]),
    Cloud("0.2", omega=1, planck=1),
    Cloud("0.5", omega="0.6", phase=PHASES["list"][0]),
    Cloud("0.1", omega="0.99", phase=PHASES["mixture"][0]),
]
BEAMS = Light.beam("0.6", 30) + Light.beam("0.3", 200, side="bottom", flux=2)


def corrected(clouds, light, streams=4, **options):
    return solve(clouds, light, streams=streams, nakajima_tanaka=True, **options)


def faint(phase, **options):
    return corrected(Cloud("0.7", omega="1e-40", phase=phase), Light.beam("0.6", 10), 2, **options)


@pytest.mark.parametrize("delta_m", [False, True])
@pytest.mark.parametrize("name", PHASES)
def test_light_that_is_scattered_once_has_the_whole_phase_function(name, delta_m):
    phase, function = PHASES[name]
    result = faint(phase, delta_m=delta_m, digits=25)
    for depth, mu, phi in (0, "0.8", 190), (0, "0.1", 47), ("0.7", "-0.6001", 10), ("0.7", -1, 0):
        expected = mp.mpf("1e-40") * forms.single_scattering("0.7", function, "0.6", mu, phi - 10)
        assert abs(result.at(depth=depth).intensity(mu, phi) / expected - 1) < 1e-25


@pytest.mark.parametrize("name", ["hg", "backward", "list"])
@pytest.mark.parametrize("mode", [0, 1])
def test_a_mode_has_the_fourier_coefficient_of_the_whole_phase_function(name, mode):
    phase, function = PHASES[name]
    phi = [mp.mpf(2 * k + 1) * 90 / 150 for k in range(150)]  # the midpoint rule converges as 0.85³⁰⁰
    terms = (
        forms.single_scattering("0.7", function, "0.6", "-0.5", x) * mp.cos(mp.radians(mode * x)) for x in phi
    )
    expected = mp.mpf("1e-40") * (1 + mode) * sum(terms) / len(phi)
    got = faint(phase, delta_m=True, digits=18).at(height=0).intensity("-0.5", 10, mode=mode)
    assert abs(got / expected - 1) < 1e-17


def test_the_beam_and_the_ray_fade_as_in_the_scaled_layer():
    """Nakajima and Tanaka's (15): I − I₁(truncated) + I₁(whole), with the scaled τ in both."""
    f, omega, moments = mp.mpf("0.9") ** 4, mp.mpf("0.8"), [mp.mpf("0.9") ** l for l in range(4)]
    whole, kept = forms.henyey_greenstein("0.9"), forms.legendre_series([p - f for p in moments])
    added = forms.single_scattering(2 * (1 - omega * f), lambda x: whole(x) - kept(x), "0.6", "-0.7", 25)
    problem = Cloud(2, omega="0.8", phase=PHASES["hg"][0]), Light.beam("0.6")
    fields = (f(*problem, streams=4, delta_m=True, digits=30).at(height=0) for f in (corrected, solve))
    after, before = (mp.convert(field.intensity("-0.7", 25)) for field in fields)
    assert abs(after - before - added * omega / (1 - omega * f)) < 1e-29


@pytest.mark.parametrize("delta_m", [False, True])
@pytest.mark.parametrize("azimuth", [{}, {"phi": [30, 111]}])
def test_float64_agrees_with_the_certified_correction_throughout_a_column(azimuth, delta_m):
    depths, mu = ["0", "0.1", "0.3", "0.75", "1.1"], [-1, "-0.6", "-1e-9", 0, "1e-200", "0.3", "0.3000001"]
    got, true = (
        corrected(COLUMN, BEAMS, delta_m=delta_m, **options).at(depth=depths)
        for options in ({}, {"digits": 17})
    )
    for cosines in mu[:4] + mu[5:], mu[4]:
        expected = true.intensity(cosines, **azimuth).astype(float)
        assert got.intensity(cosines, **azimuth) == pytest.approx(expected, rel=2e-12, abs=0)


def test_splitting_a_layer_or_turning_the_column_over_changes_nothing():
    options = {"delta_m": True, "digits": 20}
    whole = corrected(Cloud(1, omega="0.9", phase=PHASES["hg"][0]), Light.beam("0.6"), **options)
    parts = [Cloud(tau, omega="0.9", phase=PHASES["hg"][0]) for tau in ("0.2", "0.3", "0.1", "0.4")]
    turned = corrected(parts, Light.beam("0.6", side="bottom"), **options)
    views = ["-0.6", "-0.2", "0", "0.7"], [0, 70]
    mirrored = [-Fraction(mu) for mu in views[0]], views[1]
    assert whole.at(depth="0.45").text("intensity", *views) == turned.at(height="0.45").text(
        "intensity", *mirrored
    )


def test_a_batch_is_corrected_as_its_members_are():
    def mean(tau, g, mu0):
        cloud = Cloud(tau, omega=0.9, phase=Phase.henyey_greenstein(g))
        return (
            corrected(cloud, Light.beam(mu0), delta_m=True, surface=Surface(0.2))
            .profile()
            .intensity([-0.5, 1])
        )

    members = [(0.1, 0.9, 0.5), (2.0, 0.7, 1.0)]
    expected = np.array([mean(*one) for one in members])
    assert mean(*np.transpose(members)) == pytest.approx(expected, rel=2e-12, abs=0)


def test_nothing_but_the_intensity_changes():
    fields = [f(COLUMN, BEAMS, streams=4, delta_m=True).at(depth="0.1") for f in (corrected, solve)]
    assert fields[0].intensities.tolist() == fields[1].intensities.tolist()
    assert fields[0].flux_up == fields[1].flux_up


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"streams": "inf"}, "finite number"), ({"streams": 2, "closure": "pifm"}, "closure")],
)
def test_it_is_refused_where_it_has_nothing_to_correct(options, cause):
    with pytest.raises(InputError, match=cause):
        corrected(COLUMN[0], Light.beam(1), **options)
