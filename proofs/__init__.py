"""The paper as checkable claims, and the means to state and check claims of your own."""

from .claims.collecting import load_claims, paper_claims, select
from .claims.declaring import Claim, claim, corrected
from .claims.verifying import Outcome, verify, verify_all
from .deciding.checks.comparisons import ascending, close, printed
from .deciding.verdicts import ClaimError, Verdict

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
