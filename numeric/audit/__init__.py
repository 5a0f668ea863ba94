"""Find where a solver loses digits, against certified answers to the same discrete problems."""

from .auditing import assert_passes_audit, audit, audit_results
from .case import Case, Column, Layer
from .exchange import export_cases
from .findings import Finding
from .report import Report
from .targets import load_solver

__all__ = [
    "Case",
    "Column",
    "Finding",
    "Layer",
    "Report",
    "assert_passes_audit",
    "audit",
    "audit_results",
    "export_cases",
    "load_solver",
]
