"""The one error that users are meant to see, and the checks that raise it."""

from numbers import Real

from stablesize.base.messages import spelled

INTERRUPTED = 130  # the exit status after Ctrl-C, as a shell gives it
OUT_OF_MEMORY = "there is not enough memory; use a smaller input or system, or allow more memory"


class StablesizeError(ValueError):
    """Bad input or a damaged file. The message names the cause and needs no traceback."""

    def __init__(self, message: str, kind: str = "input", option: str | None = None) -> None:
        """Store the ``kind`` of the cause, and the ``option`` that settles it, if one does.

        Examples are "bad_option" and "xmin". Code and tests go by these, and not by the message.
        """
        super().__init__(message)
        self.kind = kind
        self.option = option

    def reworded(self, message: str) -> "StablesizeError":
        """Return the same error with another ``message``, such as one that names the file."""
        return StablesizeError(message, self.kind, self.option)


def in_range(option: str, value: float, low: float, high: float, context: str = "") -> float:
    """Return the ``value`` of ``option`` if it is a number from ``low`` to ``high``, or raise.

    ``context`` says when these limits apply, as in " for 100 nodes".
    """
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:
        shown = f"{value:.12g}" if isinstance(value, float) else repr(value)
        raise StablesizeError(
            f"{spelled(option)} must be a number from {low:g} to {high:g}{context}, not {shown}",
            "bad_option",
            option,
        )
    return value


def integer_in_range(option: str, value: float, low: float, high: float) -> int:
    """Return ``value`` as an int if it is an integer from ``low`` to ``high``, or raise.

    A float such as ``1e6`` counts as an integer.
    """
    if in_range(option, value, low, high) != int(value):
        message = f"{spelled(option)} must be an integer, not {value!r}"
        raise StablesizeError(message, "bad_option", option)
    return int(value)
