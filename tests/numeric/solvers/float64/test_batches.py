"""A batch gives what its members give alone."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support import energies
from twonstream.numeric import Cloud, Light, Phase, Surface, solve

RTOL = 2e-12  # the solver's tightest budget
HG = Phase.henyey_greenstein("0.75")
TAU, OMEGA = np.array([0, 1e-9, 1, 30]), np.array([[0], [1e-7], [0.6], [1]])


@pytest.mark.parametrize(
    "options",
    [{}, {"delta_m": True, "quadrature": "double-gauss"}, {"surface": Surface("0.4")}],
    ids=["plain", "delta-m", "surface"],
)
@pytest.mark.parametrize("light", [Light.diffuse(), Light.beam("0.4") + Light.stream(2)], ids=str)
@pytest.mark.parametrize("layers", [1, 3])
def test_arrays_broadcast_to_one_batch(options, light, layers):
    def run(tau, omega):
        stack = [Cloud(tau, omega=omega, phase=HG), Cloud(2, omega="0.9"), Cloud(1, omega=omega, phase=HG)]
        return energies(solve(stack[:layers], light, streams=8, **options))

    alone = [[run(tau, omega) for tau in TAU] for omega in OMEGA[:, 0]]
    assert_allclose(np.moveaxis(run(TAU, OMEGA), 0, -1), alone, RTOL)
    assert_allclose(np.transpose(run(TAU, 0.6)), alone[2], RTOL)
    assert_allclose(np.transpose(run(1, OMEGA[:, 0])), [row[2] for row in alone], RTOL)


def test_a_batch_has_matrices_and_fields_on_its_leading_axes():
    batch = solve(Cloud([1, 5], coalbedo=[[1e-30], [0.5]], phase=HG), Light.diffuse(), streams=6)
    alone = solve(Cloud(5, coalbedo=1e-30, phase=HG), Light.diffuse(), streams=6)
    assert batch.scattering_matrix.shape == (2, 2, 6, 6)
    assert_allclose(batch.penetration_lengths[0, 1], alone.penetration_lengths, RTOL)
    assert_allclose(batch.at(height=1).intensity(0.3)[0, 1], alone.at(height=1).intensity(0.3), RTOL)


def test_strings_in_an_array_keep_their_coalbedo():
    cloud = Cloud(1, omega=["0.5", "0.999999999999999999999999999999"])
    assert cloud.coalbedo.tolist() == [0.5, 1e-30]


def test_a_cloud_keeps_its_own_copy_of_an_array():
    tau = np.ones(2)
    cloud = Cloud(tau, omega=1)
    tau[0] = 5
    assert cloud.tau.tolist() == [1, 1]


def test_an_empty_batch_has_empty_results():
    assert solve(Cloud([], omega=1), Light.diffuse(), streams=4).reflectance.shape == (0,)


def test_a_batch_of_many_chunks_loses_no_member():
    """Two conservative streams have T = 1/(1 + √3(1−g)τ/2)."""
    tau = np.linspace(0, 100, 40_001)
    result = solve(Cloud(tau, omega=1, phase=HG), Light.diffuse(), streams=2)
    assert_allclose(result.transmittance, 1 / (1 + np.sqrt(3) * tau / 8), RTOL)
