from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from twonstream.numeric import InputError, Phase
from twonstream.numeric.files import read_moments
from twonstream.numeric.files.phases.layouts import find_series

EXPECTED = Phase.from_moments(["1", "0.7", "0.25", "-0.01"])  # beta = 1, 2.1, 1.25, −0.07

SHDOM = """! Mie scattering table vs. effective radius (LWC=1 g/m^3)
    0.670    0.670  wavelength range (micron)
 1.000  W   particle density (g/cm^3) and type (Water, Ice, Aerosol)
  0.133100E+01 -0.190000E-07  particle index of refraction
7.00000 gamma size distribution shape parameter
   2    1.000    2.000  number, starting, ending effective radius
   1.0000  0.10000E+04 0.999000      2  Reff  Ext  Alb  Nrank
      1.00000    0.30000    0.50000
   2.0000  0.20000E+04 0.998000      3  Reff  Ext  Alb  Nrank
      1.00000    2.10000    1.25000
     -0.07000
"""
POLRADTRAN = """   .2000000E+01    EXTINCTION
   .1000000E+01    SCATTERING
   .5000000    SINGLE SCATTERING ALBEDO
    3    DEGREE OF LEGENDRE SERIES
   0    1.000  -.3   .7  -.01  1.000   .7
   1    2.100  -.2  1.7  -.04  2.100  1.7
   2    1.250   .2  1.0   .01  1.250  1.0
   3    -.070   .1   .3   .04  -.070   .3
"""


@pytest.fixture
def read(tmp_path):
    def call(text, **keywords):
        (tmp_path / "moments.txt").write_text(text, encoding="utf-8")
        return read_moments(tmp_path / "moments.txt", **keywords)

    return call


@pytest.mark.parametrize(
    "text",
    [
        "1\n2.1\n1.25\n-0.07\n",
        "# Mie, 1985\n\n 1.0D+00\n 2.1D+00 # the asymmetry\n 1.25d0\n-7.0D-02",
        "1\n2,1\n1,25\n-0,07\n",
        "1,0\n2,1\n1,25\n-0,07\n",
        "1, 2.1, 1.25, -0.07",
        "[1, 2.1, 1.25,\n -0.07]",
        "1 2.1 1.25\n-0.07",
        "0 1\n1 2.1\n2 1.25\n3 -0.07",
        "l x\n3 -0.07\n2 1.25\n1 2.1\n0 1",
        "Droplets of 2 um\n\nl;beta;note\n0;1;first\n1;2,1\n;;\n2;1,25\n3;-0,07\n",
        "beta\tl\n1\t0\n2.1\t1\n1.25\t2\n-0.07\t3",
        "l,0,1,2,3\nbeta,1,2.1,1.25,-0.07",
        "l,p_l\n0,1\n1,0.7\n2,0.25\n3,-0.01",
        "# l p\n0.0e+00 1.0e+00\n1.0e+00 7.0e-01\n2.0e+00 2.5e-01\n3.0e+00 -1.0e-02",
        "PMOM\n1\n0.7\n0.25\n-0.01",
        POLRADTRAN,
    ],
)
def test_every_layout_gives_the_same_exact_moments(read, text):
    assert read(text).phase == EXPECTED


@pytest.mark.parametrize(
    ("text", "convention", "reason"),
    [
        ("1\n0.3\n1.2", "beta", "l = 2 is 1.2"),
        ("beta_l\n1\n0\n0.5", "beta", "the header is beta_l"),
        ("1\n0\n0", "p", "changes nothing"),
        ("# Henyey-Greenstein\n1\n0.5\n0.25\n0.125", "p", "powers of 0.5"),
        (POLRADTRAN, "beta", "format of PolRadtran"),
    ],
)
def test_the_convention_and_its_reason_are_said(read, text, convention, reason):
    moments = read(text)
    assert moments.convention == convention
    assert reason in str(moments)


@pytest.mark.parametrize(
    "text",
    [
        "1\n0\n0.5",  # Rayleigh's beta
        "1\n0\n0.1",  # and its p
        "1\n0.9",
        "1\n0.5\n0.25\n0.125",
        "l,moment\n0,1\n1,0.3",
        "l,chi\n0,1\n1,0.3",
        "# Henyey-Greenstein, g = 0.1\n1\n0.3\n0.05\n0.007",  # with the factor
    ],
)
def test_numbers_that_leave_a_doubt_need_the_flag(read, text):
    with pytest.raises(InputError, match="--phase-convention"):
        read(text)
    p, beta = (read(text, convention=c).phase.moments(3) for c in ("p", "beta"))
    assert p == (beta[0], 3 * beta[1], 5 * beta[2])


def test_the_flag_wins_over_a_header_and_says_so_but_not_over_a_format(read):
    assert "against the header beta" in str(read("beta\n1\n0.5", convention="p"))
    with pytest.raises(InputError, match="format of PolRadtran includes the factor"):
        read(POLRADTRAN, convention="p")


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        (SHDOM, r"1 \(radius 1.0000\), 2 \(radius 2.0000\)"),
        ("l,haze,cloud\n0,1,1\n1,0.3,2.1\n2,,1.25\n3,,-0.07", r"1 \(haze\), 2 \(cloud\)"),
        ("l,0.5,2\n0,1,1\n1,0.3,2.1\n2,0,1.25\n3,0,-0.07", r"1 \(0.5\), 2 \(2\)"),
        ("1 1\n0.3 2.1\n0.5 1.25\n0 -0.07", "1, 2"),
        ("1 0.3\n1 2.1 1.25 -0.07", r"1 \(line 1\), 2 \(line 2\)"),
    ],
)
def test_several_phase_functions_need_a_choice(read, text, choices):
    assert read(text, index=2).phase == EXPECTED
    for index in (None, 0, 3):
        with pytest.raises(InputError, match=choices):
            read(text, index=index)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no numbers"),
        ("0.99999994\n2.1", "exactly 1, not 0.99999994"),
        ("0.7\n0.49", "exactly 1, not 0.7"),
        ("1 2.1\n2 1.25\n3 0.5", "l = 0 is missing"),
        ("l,beta\n0,1\n2,0.5", "l = 1 is missing, before l = 2 on line 3"),
        ("0,1\n1,2\n1,2", "line 3 gives l = 1 a second time"),
        ("0,1\n1,2.1\n2", "line 3 lacks a number"),
        ("l,beta\n0,1\n1,2,1", "line 3 has 3 cells"),
        ("1\n2.1\nNaN\n0.1", "line 3 has 'NaN'"),
        ("1\n2.1\n#VALUE!\n0.1", "line 3 has '#VALUE!'"),
        ("1\n2.1\n#N/A\n0.1", "line 3 has '#N/A'"),
        ("1\n2.1\n1.2e", "line 3 has '1.2e'"),
        ("1\n1", "nothing tells"),
        ("1\n3.1", r"beta_1 is 3.1"),
        ("p\n1\n2.1", r"p_1 is 2.1"),
        ("1 5.3\n0.9 3.2\n0.8 1.5", "several columns"),
        ("1\n1e-999999999", "past the limit"),
        (POLRADTRAN[:-40], "promises 4 rows, but 3 follow: the file is cut short"),
        (POLRADTRAN[:-25], "line 8 has 3 numbers"),
        (SHDOM[:-14], "line 9 promises 4 coefficients, but 3 follow"),
        (SHDOM[: SHDOM.index("   2.0000")], "promises 2 radii, but 1 follow"),
    ],
)
def test_a_damaged_file_is_refused_with_its_name_and_the_cause(read, text, cause):
    with pytest.raises(InputError, match=f"moments.txt: .*{cause}"):
        read(text)


@pytest.mark.parametrize(
    ("name", "index", "count", "p_1"),
    [
        ("formats/libradtran_AERO_MOMENTS.DAT", None, 100, Fraction("0.7")),
        ("formats/polradtran_mietest.sca", None, 12, Fraction("1.45529318") / 3),
        ("formats/shdom_water_w16c_first4.scat", 4, 49, Fraction("2.47020") / 3),
        ("gs85_haze_l_beta.csv", None, 83, Fraction("0.8042")),
        ("gs85_cloud_c1_beta.csv", None, 300, Fraction("0.848")),
    ],
)
def test_published_files_are_read_without_a_flag(shared, name, index, count, p_1):
    moments = read_moments(shared / "reference" / name, index=index).phase.parameters
    assert (len(moments), moments[1]) == (count, p_1)


@settings(max_examples=300)
@given(
    st.sampled_from([SHDOM, POLRADTRAN, "l,a,b\n0,1,1\n1,2,0.5", "1\n2,1\n0,5", "l,0,1,2\nbeta,1,2,0.5"]),
    st.floats(0, 1),
    st.integers(0, 30),
    st.text(',;" \t\n#{0l', max_size=2),
)
def test_damage_anywhere_raises_no_error_but_ours(text, where, lost, typed):
    cut = int(where * len(text))
    with suppress(InputError):
        found = find_series((text[:cut] + typed + text[cut + lost :]).split("\n"))
        assert all(series.values for series in found)
