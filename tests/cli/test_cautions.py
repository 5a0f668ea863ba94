"""What is right but would mislead is said where the user sees it."""

import pytest

WARM = ["--streams", 4, "--tau", 1, "--omega", "0.5", "--temperature", 300, "--wavenumber", 600]


@pytest.mark.parametrize("precision", [[], ["--digits", 20], ["--certify"]])
def test_the_footer_says_whose_digits_they_are(cli, precision):
    status = cli("solve", "--streams", 16, "--tau", 1, "--omega", "0.9", *precision, "--json").json["status"]
    assert "these 16 streams, not of the limit" in status
    assert "correct" not in status


@pytest.mark.parametrize("command", [["solve"], ["table", "--jobs", 1]])
def test_emission_under_a_light_that_nobody_asked_for_gets_a_warning(cli, command):
    assert "--light none" in cli(*command, *WARM).err
    for meant in ["--light", "none"], ["--light", "diffuse"], ["--flux", 2]:
        assert "warning" not in cli(*command, *WARM, *meant).err
