"""Deciding one check: by proof, exactly for small n, or at sample points."""
