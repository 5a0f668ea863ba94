"""Sums, systems and integrals that keep their digits. Nothing here knows of light."""
