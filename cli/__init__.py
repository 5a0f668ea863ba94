"""The `twonstream` command."""
