"""Which closure a solver has, and whether its answers are right for it."""
