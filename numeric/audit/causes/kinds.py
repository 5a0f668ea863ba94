"""The kinds of finding, and the causes that go with where an error falls."""

from typing import NamedTuple


class Cause(NamedTuple):
    """A kind, by which a finding can be accepted, and a sentence."""

    kind: str
    text: str


FLOAT32 = Cause(
    "float32",
    "Errors of single precision. If that is meant, audit with --float32, or a tolerance such as 1e-4.",
)

OUTGROWN = Cause(
    "many-streams",
    "Ordinary cases go wrong only with many streams: check the nodes, the weights and the P_l, which lose "
    "their digits if they are summed in powers of μ.",
)

PATTERNS = {
    "moments": "Isotropic scattering is right and the rest wrong. The moments come without the factor 2l+1, "
    "and all are to be used, unscaled: check the 2l+1 convention, and that delta-M is off.",
    "systematic": "Ordinary cases are wrong too: check the quadrature, the normalisation, that delta-M is "
    "off, and that iterations converge.",
    "step-size": "Ordinary cases are wrong too, but an opaque layer reflects rightly: that is the error of "
    "steps in τ, such as the first layer of a doubling. If it is meant, audit with a tolerance above it.",
    "interpolation": "The radiances are right along the streams and wrong between them: they are "
    "interpolated, not found from the source function. If that is meant, skip the other views.",
    "mode-resonance": "Resonance in a higher Fourier mode: μ₀ meets one of that mode's penetration lengths. "
    "Fluxes do not show it.",
    "view-resonance": "The view meets a penetration length, where the source function's integral is 0/0.",
    "view-along-beam": "The view is along the beam, or nearly: the source function's integral is 0/0 there.",
    "grazing-view": "A view near the horizon: terms in 1/μ cancel or overflow.",
    "steep-beam": "A beam near the vertical: its Fourier modes are small, but not zero.",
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
    "bad-return": "The solver must return real numbers: R, (R, T) or (R, T, A), or for radiances a row "
    "for each μ with a column for each φ.",
    "missing": "The file has no row for these cases: did the program stop early? To skip a case, give it a "
    "row with R and T empty.",
    "exception": "The solver refuses a valid input.",
}

# Those of a two-stream layer. A {} takes an amount that was measured, or a name.
TWO_STREAM = {
    "k-floor": "A floor on k²: it is kept above {}, so a thick layer with ω̃ near 1 loses light.",
    "resonance-guard": "A guard at resonance: near kμ₀ = 1 the beam's formulas, or their inputs, are "
    "replaced by something that is not their limit.",
    "resonance": "Resonance: at kμ₀ = 1 the beam's formulas are 0/0, and near it they cancel. A guard that "
    "only keeps the denominator from zero does not mend that.",
    "clipped": "An output is clipped where the closure itself gives a negative flux, or more than there is. "
    "If that is meant, accept it.",
    "thin-switch": "A thin-layer switch: below some τ another formula, or a clip, takes over.",
    "exponent-cap": "A cap on the exponent kτ or τ/μ₀: an opaque layer still transmits about {}.",
    "cut-off": "A cut-off: a small transmission is returned as exactly zero.",
    "conservative-emission": "Emission at ω̃ = 1: a layer that absorbs nothing must emit nothing.",
    "negative-flux": "A negative flux, where the closure's own is not.",
    "beers-law": "Beer's law fails: the unscattered beam in t_total is not exp(−τ/μ₀).",
    "cancellation": "Cancellation: a small number, as of a thin or a dark layer, is left as the difference "
    "of large ones. Its absolute error is small, but its digits are lost.",
    "thin-emission": "Cancellation in a thin layer's emission: the large term dB/dτ magnifies the rounding.",
    "near-conservative": "Cancellation as ω̃ → 1: k nears zero, and 1 − exp(−2kτ) loses its digits.",
    "conservative": "At or near ω̃ = 1, a branch, a clamp or a floor on k gives other answers than the limit.",
    "grazing-beam": "A grazing beam: a branch, a clamp, or terms in 1/μ₀ that cancel.",
    "weak-scattering": "At or near ω̃ = 0: a branch, a clamp, or a division by the small γ₂.",
    "asymmetry": "At large g: a branch, a clamp, or a delta scaling that is done or undone in part.",
    "thick-layer": "In thick layers: a branch, a cap, or a growing exp(+kτ) that magnifies the rounding.",
    "closure": "No known closure fits, and {} is the nearest. Is a coefficient mistyped? If these γ's are "
    "meant, state them as the closure own:G1:G2:G3.",
    "single-constant": "A constant is in single precision, as 1.66 is in Fortran unless it has a kind.",
    "systematic": "Ordinary cases are wrong too, in {}, by about {} of the value. No other γ's than those of "
    "{} explain it: look for a slip in a formula, or an approximated function.",
    "float32": "The answers are in single precision. If that is meant, audit with --float32.",
    "array-mismatch": "The function disagrees with itself: these layers are right one at a time, and wrong "
    "in an array with all the others. Does it branch on the whole array?",
    "inaccurate": PATTERNS["inaccurate"],
}

# Those that only an imitation finds.
_IMITATED = (
    "clamped-omega",
    "clamped-tau",
    "clamped-g",
    "clamped-gamma",
    "moved-mu0",
    "quadrature",
    "layer-order",
    "normalisation",
    "bias",
    "azimuth",
    "fourier-series",
)

KINDS = tuple(dict.fromkeys((*_IMITATED, FLOAT32.kind, *PATTERNS, *TWO_STREAM, *FAILURES)))
