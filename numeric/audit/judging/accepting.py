"""Known errors, which are listed and do not fail an audit."""

import math
from collections.abc import Collection

from ...errors import InputError
from ...problem.exact import quote
from ..causes.kinds import KINDS
from .judged import Judged

_ANY = "all"


class Accepted:
    """Entries "KIND", "KIND:LIMIT" and "all:LIMIT". A limit is on the absolute error, so it hides no more."""

    def __init__(self, entries: Collection[str]) -> None:
        self._limits = dict(map(_entry, [entries] if isinstance(entries, str) else entries))

    def covers(self, kind: str, trial: Judged) -> bool:
        """Whether a failed case, whose cause is of that kind, is known."""
        limit = max(self._limits.get(kind, 0.0), self._limits.get(_ANY, 0.0))
        return limit >= (trial.largest_error if trial.status == "wrong" else math.inf)


def _entry(text: str) -> tuple[str, float]:
    kind, colon, limit = map(str.strip, str(text).partition(":"))
    if kind not in KINDS and not (kind == _ANY and colon):
        kinds = ", ".join(sorted(KINDS))
        raise InputError(f"no finding is of the kind {quote(kind)}: the kinds are {kinds}, and all:LIMIT")
    try:
        bound = float(limit) if colon else math.inf
    except ValueError:
        bound = math.nan
    if colon and not 0 < bound < math.inf:
        raise InputError(f"the limit in {quote(text)} must be a positive error of a flux, such as 1e-6")
    return kind, bound
