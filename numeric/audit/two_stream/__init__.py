"""The audit of a two-stream layer function, whose truth is quick enough for thousands of cases."""
