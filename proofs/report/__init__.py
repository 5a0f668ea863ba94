"""Outcomes for a reader: their counts and headlines, and one HTML page that opens offline."""

from .digest import DAGGER, Proofs, headline, marked, tally
from .page import html_report

__all__ = ["DAGGER", "Proofs", "headline", "html_report", "marked", "tally"]
