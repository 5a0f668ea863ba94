"""What the user of a two-stream code is told."""
