"""Reading what users write: phase moments and columns."""
