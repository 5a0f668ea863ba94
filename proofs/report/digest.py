"""What every view of the outcomes shortens in the same way."""

import re
from collections import Counter
from collections.abc import Iterable

from ..claims.verifying import Outcome
from ..deciding.verdicts import Verdict


def tally(outcomes: Iterable[Outcome]) -> dict[Verdict, int]:
    """How many claims have each verdict that occurs, strongest first."""
    counts = Counter(outcome.verdict for outcome in outcomes)
    return {verdict: counts[verdict] for verdict in Verdict if counts[verdict]}


def headline(outcome: Outcome) -> str:
    """The first sentence of the statement."""
    return re.split(r"(?<=\.)(?<!Fig\.)(?<!Figs\.)(?<!Eq\.)\s", outcome.claim.statement, maxsplit=1)[0]
