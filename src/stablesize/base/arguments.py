"""Arrays and functions that a user passes in, with a clear error if they are anything else."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError


def numbers(name: str, values: Any) -> Floats:
    """Return ``values`` as an array of floats, or raise an error about the argument ``name``."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise StablesizeError(f"{name} must be real numbers: {error}", "bad_argument") from error


def called(name: str, function: Callable[[Floats], Any], points: Floats) -> Any:
    """Call a user's ``function`` on a copy of ``points``, and name the argument if it fails."""
    try:
        with np.errstate(all="ignore"):  # the caller refuses a value that is not finite
            return function(points.copy())
    except (StablesizeError, MemoryError):
        raise
    except Exception as error:
        raise StablesizeError(
            f"{name} must be a function of a NumPy array of floats, but it raised {error!r}",
            "bad_argument",
        ) from error


def values_at(name: str, given: Any, points: Floats) -> Floats:
    """Return a value for each of ``points``. ``given`` is a function of them, or one number.

    ``name`` is what an error calls the argument. The result is a read-only array.
    """
    if not callable(given) and (np.ndim(numbers(name, given)) or isinstance(given, str | bool)):
        raise StablesizeError(
            f"{name} must be a number or a function, not {given!r}", "bad_argument"
        )
    values = numbers(name, called(name, given, points) if callable(given) else given)
    if values.shape not in ((), (len(points),)):
        raise StablesizeError(
            f"{name} must give one value for each of the {len(points)} that it is given, and not "
            f"an array of shape {values.shape}",
            "bad_argument",
        )
    return np.broadcast_to(values, len(points))
