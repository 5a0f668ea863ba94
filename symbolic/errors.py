"""What the symbolic layer raises."""


class SymbolicError(ValueError):
    """A formula is malformed, or its input is wrong or past a limit. The message is one line."""


class NoSuchIndexError(SymbolicError):
    """The formula names a multipole, a stream or a mode that this n lacks."""


class NoClosedFormError(SymbolicError):
    """The formula is sound, but this model cannot evaluate it."""
