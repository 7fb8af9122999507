"""The one error that users are meant to see, and the checks that raise it."""

from numbers import Real

INTERRUPTED = 130  # the exit status after Ctrl-C, as a shell gives it
OUT_OF_MEMORY = "there is not enough memory; use a smaller input or system, or allow more memory"


class StablesizeError(ValueError):
    """Bad input or a damaged file. The message names the cause and needs no traceback."""

    def __init__(self, message: str, kind: str = "input", option: str | None = None) -> None:
        """``kind`` names the cause, and ``option`` the option that settles it, if one does."""
        super().__init__(message)
        self.kind = kind
        self.option = option

    def reworded(self, message: str) -> "StablesizeError":
        """The same error with another ``message``, such as one that names the file."""
        return StablesizeError(message, self.kind, self.option)


def in_range(name: str, value: float, low: float, high: float) -> float:
    """Return ``value`` if it is a number from ``low`` to ``high``; otherwise refuse it."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:
        shown = f"{value:.12g}" if isinstance(value, float) else repr(value)
        raise StablesizeError(f"{name} must be a number from {low:g} to {high:g}, not {shown}")
    return value


def integer_in_range(name: str, value: float, low: float, high: float) -> int:
    """Like `in_range`, for whole numbers. A float such as ``1e6`` is one."""
    if in_range(name, value, low, high) != int(value):
        raise StablesizeError(f"{name} must be a whole number, not {value!r}")
    return int(value)
