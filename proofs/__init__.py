"""The paper as checkable claims, and the means to state and check claims of your own."""

from .claims import Claim, claim, corrected
from .comparisons import ascending, close, printed
from .registry import load_claims, paper_claims, select
from .running import Outcome, verify, verify_all
from .verdicts import ClaimError, Verdict

__all__ = [
    "Claim",
    "ClaimError",
    "Outcome",
    "Verdict",
    "ascending",
    "claim",
    "close",
    "corrected",
    "load_claims",
    "paper_claims",
    "printed",
    "select",
    "verify",
    "verify_all",
]
