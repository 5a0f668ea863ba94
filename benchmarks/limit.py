"""The time of the limit of infinitely many streams, proved and estimated, and of the ball solver."""

import csv
import os
import time
from fractions import Fraction
from pathlib import Path

from report import show

from twonstream.numeric import Cloud, Light, Phase, solve

REQUESTS = {
    "proved, 10 digits": {"streams": "inf", "certify": True, "digits": 10},
    "proved, 20 digits": {"streams": "inf", "certify": True, "digits": 20},
    "estimated, 10 digits": {"streams": "inf", "digits": 10},
    "estimated, 20 digits": {"streams": "inf", "digits": 20},
    "256 streams, 15 certified digits": {"streams": 256, "certify": True},
}


def phases():
    """Haze L is among them if TWONSTREAM_DATA names the folder of published data."""
    named = {"Rayleigh": Phase.rayleigh(), "Henyey–Greenstein 0.75": Phase.henyey_greenstein("0.75")}
    if folder := os.environ.get("TWONSTREAM_DATA"):
        with (Path(folder) / "reference" / "gs85_haze_l_beta.csv").open(encoding="utf-8") as file:
            moments = [Fraction(row["beta"]) / (2 * int(row["l"]) + 1) for row in csv.DictReader(file)]
        named["Haze L"] = Phase.from_moments(moments)
    return named


def timed(phase, options):
    start = time.perf_counter()
    result = solve(Cloud(1, omega="0.9", phase=phase), Light.beam(1), **options)
    return result.reflectance, time.perf_counter() - start


def main():
    timed(Phase.isotropic(), {"streams": "inf", "digits": 1})  # the imports
    named, rows, first = phases(), [], {}
    for title, options in REQUESTS.items():
        rows.append([title])
        for name, phase in named.items():
            value, seconds = timed(phase, options)
            if abs(value - first.setdefault(name, value)) > (1e-11 if options["streams"] == "inf" else 1e-5):
                raise SystemExit(f"{title}: the answer for {name} differs, so its time means nothing")
            rows[-1].append(f"{seconds:.3g}")
    show("Seconds for R, T and A at τ = 1, ω̃ = 0.9, under a vertical beam", ("", *named), rows)


if __name__ == "__main__":
    main()
