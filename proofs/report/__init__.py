"""Outcomes for a reader: their counts and headlines, and one HTML page that opens offline."""

from .digest import headline, tally
from .page import html_report

__all__ = ["headline", "html_report", "tally"]
