"""Trying a statement for one n: at sample points in ball arithmetic, or exactly."""
