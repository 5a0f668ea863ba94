"""The cases with no usable answer, sorted by how they fail and where."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...causes.kinds import FAILURES, Cause
from ...reporting.findings import gist
from ..cases.response import OUTPUTS, Array
from ..judging.evidence import Evidence
from ..judging.trial import LayerTrial

_TEXTS = FAILURES | {
    "bad-return": f"The function must return a mapping with any of {', '.join(OUTPUTS)}, as real numbers.",
    "missing": "The file has no row for these cases: did the program stop early? To skip a case, give it a "
    "row with no outputs.",
}
_PLACES: dict[str, Callable[[Evidence], Array]] = {
    "That is in an empty layer, with τ = 0.": lambda e: e.layers.tau == 0,
    "That is in conservative scattering, at or next to ω̃ = 1, where k = 0.": lambda e: (
        1 - e.layers.omega <= 16 * e.allowance.roundoff
    ),
    "That is without scattering, at or next to ω̃ = 0, where γ₂ may be 0.": lambda e: e.layers.omega < 1e-7,
    "That is in thick layers, where an exponential overflows.": lambda e: e.media.k * e.layers.tau > 80,
    "That is at resonance, kμ₀ = 1, where the beam's formulas are 0/0 and have no guard.": lambda e: (
        e.detuning <= 16 * e.allowance.roundoff
    ),
}
_ENRICHED = 3  # times as many failures in a place as elsewhere


def failures(evidence: Evidence, trials: Sequence[LayerTrial]) -> Iterator[tuple[Cause, list[int]]]:
    """Each way to fail, with the rows of the evidence that fail so."""
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for trial in trials:
        if (status := trial.status) in FAILURES:
            groups[status, gist(trial)].append(trial.row)
    for (status, _), rows in groups.items():
        left = np.isin(np.arange(len(trials)), rows)
        places = {text: place(evidence) for text, place in _PLACES.items()}
        while places and left.any():
            text = max(places, key=lambda text: (left & places[text]).sum() / (1 + places[text].sum()))
            inside = places.pop(text)
            if (left & inside).any() and left[inside].mean() > _ENRICHED * left.mean():
                yield Cause(status, f"{_TEXTS[status]} {text}"), np.flatnonzero(left & inside).tolist()
                left &= ~inside
        if left.any():
            yield Cause(status, _TEXTS[status]), np.flatnonzero(left).tolist()
