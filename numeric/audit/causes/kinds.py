"""The kinds of finding, and the causes that go with where an error falls."""

from typing import NamedTuple


class Cause(NamedTuple):
    """A kind, by which a finding can be accepted, and a sentence."""

    kind: str
    text: str


FLOAT32 = Cause(
    "float32", "Errors of single precision. If that is meant, audit with a tolerance such as 1e-4."
)

PATTERNS = {
    "moments": "Isotropic scattering is right and the rest wrong. The moments come without the factor 2l+1, "
    "and all are to be used, unscaled: check the 2l+1 convention, and that delta-M is off.",
    "systematic": "Ordinary cases are wrong too: check the quadrature, the normalisation, that delta-M is "
    "off, and that iterations converge.",
    "thin-emission": "In a thin layer with a step in B, the large term dB/dτ cancels, or is dropped.",
    "cut-off": "A cut-off: a small number is returned as exactly zero.",
    "resonance": "Resonance: μ₀ meets a penetration length, where the beam's particular solution has a pole.",
    "beam-on-stream": "μ₀ is the cosine of a stream, which makes a matrix or a quotient singular.",
    "grazing-beam": "A grazing beam: terms in 1/μ₀ cancel or overflow.",
    "cancellation": "Cancellation: a small number is left as the difference of large ones, as in "
    "A = 1 − R − T. Its absolute error is small, but its digits are lost.",
    "false-absorption": "A thick layer with ω̃ at or near 1 loses light: rounding has left its slowest decay "
    "rate too large.",
    "conservative": "At ω̃ = 1 the slowest decay rate is zero. Found as an eigenvalue, or from a dithered ω̃, "
    "it is not.",
    "near-conservative": "As ω̃ → 1 the two slowest modes merge, and their eigenvalue cancels.",
    "emission": "Emission is wrong.",
    "surface": "The light from a reflecting surface is wrong.",
    "stack": "The layers are right alone, and wrong together.",
    "many-streams": "Rounding errors grow with the streams, as the eigenvectors become ill-conditioned.",
    "thin-layer": "Digits are lost in thin layers.",
    "thick-layer": "Digits are lost in thick layers.",
    "inaccurate": "The pattern shows no cause.",
}

FAILURES = {
    "nan": "The answer is NaN or infinite.",
    "crash": "The solver's process died.",
    "hang": "The solver did not return. If it is only slow, give it a longer timeout.",
    "bad-return": "The solver must return (R, T) or (R, T, A), as real numbers.",
    "missing": "The file has no row for these cases: did the program stop early? To skip a case, give it a "
    "row with R and T empty.",
    "exception": "The solver refuses a valid input.",
}

# Those that only an imitation finds.
_IMITATED = (
    "clamped-omega",
    "clamped-tau",
    "moved-mu0",
    "quadrature",
    "layer-order",
    "normalisation",
    "bias",
)

KINDS = (*_IMITATED, FLOAT32.kind, *PATTERNS, *FAILURES)
