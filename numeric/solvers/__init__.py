"""The solvers, which share the description of a problem and no algorithm."""
