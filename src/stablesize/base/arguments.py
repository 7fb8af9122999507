"""Arrays and functions that a user passes in, with a clear error if they are anything else."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError


def numbers(name: str, values: Any) -> Floats:
    """``values`` as an array of floats."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise StablesizeError(f"{name} must be real numbers: {error}") from error


def called(name: str, function: Callable[[Floats], Any], points: Floats) -> Any:
    """What a user's ``function`` makes of a copy of ``points``."""
    try:
        with np.errstate(all="ignore"):  # the caller refuses a value that is not finite
            return function(points.copy())
    except (StablesizeError, MemoryError):
        raise
    except Exception as error:
        raise StablesizeError(
            f"{name} must be a function of a NumPy array of floats, but it raised {error!r}"
        ) from error


def values_at(name: str, given: Any, points: Floats) -> Floats:
    """One value for each of ``points``, from a function of them or from a single number."""
    if not callable(given) and (np.ndim(numbers(name, given)) or isinstance(given, str | bool)):
        raise StablesizeError(f"{name} must be a number or a function, not {given!r}")
    values = numbers(name, called(name, given, points) if callable(given) else given)
    if values.shape not in ((), (len(points),)):
        raise StablesizeError(
            f"{name} must give one value for each of the {len(points)} that it is given, and not "
            f"an array of shape {values.shape}"
        )
    return np.broadcast_to(values, len(points))
