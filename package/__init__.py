"""Verify plane-parallel radiative transfer, exactly and numerically.

`twonstream.numeric` solves, `twonstream.symbolic` writes formulas, and `twonstream.proofs` decides them.
"""

__version__ = "0.1.0"
