"""What the numeric layer raises and warns."""


class InputError(ValueError):
    """The input is wrong, or past a documented limit. The message is one line and names the cause."""


class PrecisionError(ArithmeticError):
    """The digits asked for could not be earned within the limit on working precision."""


class PrecisionWarning(UserWarning):
    """The answer is right, but perhaps not to the question that was meant, or not by the usual route."""
