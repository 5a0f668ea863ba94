"""A cause, with the answers that it accounts for."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...causes.kinds import Cause
from ..cases.response import Array
from ..judging.evidence import Evidence

NONE = -1  # the label of an answer that is not wrong
SUPPORT = 4  # wrong answers that a cause must account for, since a few might be chance


class Rule(NamedTuple):
    """`covers` marks the outputs, of any layers, that would be put down to the cause if they were wrong."""

    cause: Cause
    covers: Callable[[Evidence], Array]


def label(evidence: Evidence, rules: Sequence[Rule]) -> Array:
    """For each wrong answer, the index of the first rule that has its cause."""
    labels, left = np.full(evidence.wrong.shape, NONE), evidence.wrong.copy()
    causes = [rule.cause for rule in rules]
    for rule in rules:
        if not left.any():
            break
        covered = left & rule.covers(evidence)
        labels[covered] = causes.index(rule.cause)
        left &= ~covered
    return labels
