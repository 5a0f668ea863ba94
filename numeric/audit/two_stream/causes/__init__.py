"""Why a two-stream answer is wrong."""
