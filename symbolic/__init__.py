"""Exact algebra of the 2n-stream model."""
