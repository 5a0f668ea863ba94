"""Phase functions by angle, and normalising."""

from fractions import Fraction

import numpy as np
import pytest

from twonstream.numeric import InputError
from twonstream.numeric.files import read_moments

DEGREES = np.linspace(0, 180, 361)


def henyey_greenstein(g, mu):
    return (1 - g * g) / (1 + g * g - 2 * g * mu) ** 1.5


@pytest.mark.parametrize(
    ("header", "angles"),
    [("theta f11", DEGREES), ("", DEGREES), ("", np.radians(DEGREES)), ("mu p", np.cos(np.radians(DEGREES)))],
)
def test_the_moments_of_henyey_greenstein_are_powers_within_the_doubt_that_is_stated(
    tmp_path, header, angles
):
    values = henyey_greenstein(0.8, np.cos(np.radians(DEGREES)))
    np.savetxt(tmp_path / "p.txt", np.column_stack([angles, values]), header=header)
    moments = read_moments(tmp_path / "p.txt")
    assert (
        np.abs(moments.phase._table(64) - 0.8 ** np.arange(64)).max()
        < float(moments.reason.split()[-1])
        < 1e-5
    )


def test_other_units_are_divided_out_only_on_request(tmp_path):
    np.save(tmp_path / "p.npy", [DEGREES, 3 * (1 + np.cos(np.radians(DEGREES)) ** 2) / (16 * np.pi)])
    with pytest.raises(InputError, match=r"per steradian.*--normalize"):
        read_moments(tmp_path / "p.npy")
    moments = read_moments(tmp_path / "p.npy", normalize=True)
    assert float(moments.factor) == pytest.approx(
        1 / (4 * np.pi), rel=1e-8
    )  # the cubic's error at half a degree
    assert moments.phase._table(4) == pytest.approx([1, 0, 0.1, 0], abs=1e-8)


@pytest.mark.parametrize(
    ("header", "g", "count", "cause"),
    [
        ("theta f11", 0.5, 181, "tabulated by angle"),
        ("", 0.5, 180, "tabulated by angle"),
        ("", 0.5, 91, "tabulated by angle"),
        ("", 0.97, 181, "may be l or the angle"),
    ],
)
def test_whole_degrees_are_never_taken_for_l(tmp_path, header, g, count, cause):
    values = henyey_greenstein(g, np.cos(np.radians(range(count))))
    np.savetxt(tmp_path / "p.txt", np.column_stack([range(count), values / values[0]]), header=header)
    with pytest.raises(InputError, match=cause):
        read_moments(tmp_path / "p.txt", convention="p")


def test_a_rounded_first_moment_is_divided_out_exactly_and_reported(tmp_path):
    (tmp_path / "m.txt").write_text("p_l\n0.99999994\n0.7\n")
    with pytest.raises(InputError, match="--normalize"):
        read_moments(tmp_path / "m.txt")
    moments = read_moments(tmp_path / "m.txt", normalize=True)
    assert moments.phase.moments(2) == (1, Fraction("0.7") / Fraction("0.99999994"))
    assert "divided by 0.99999994" in str(moments)


def test_a_bare_column_0_to_180_is_told_by_how_its_values_start(tmp_path):
    l = np.arange(181)
    np.savetxt(tmp_path / "beta.txt", np.column_stack([l, (2 * l + 1) * 0.97**l]))
    np.savetxt(tmp_path / "f.txt", np.column_stack([l, henyey_greenstein(0.5, np.cos(np.radians(l)))]))
    assert read_moments(tmp_path / "beta.txt").phase._table(2) == pytest.approx([1, 0.97])
    assert read_moments(tmp_path / "f.txt").phase._table(2) == pytest.approx([1, 0.5])


@pytest.mark.parametrize("header", [",angle,p", "# i,theta,f"])
def test_a_column_that_numbers_the_rows_is_no_phase_function(tmp_path, header):
    table = np.column_stack([range(361), DEGREES, henyey_greenstein(0.5, np.cos(np.radians(DEGREES)))])
    np.savetxt(tmp_path / "p.csv", table, delimiter=",", header=header, comments="")
    assert read_moments(tmp_path / "p.csv").phase._table(2) == pytest.approx([1, 0.5])
