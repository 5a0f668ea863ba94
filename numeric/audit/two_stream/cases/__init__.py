"""The layers that are tried, and the right answers."""
