"""A two-stream layer in a form that does not cancel, and that form as source code."""

from .writing import LANGUAGES, two_stream_source

__all__ = ["LANGUAGES", "two_stream_source"]
