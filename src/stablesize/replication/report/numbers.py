"""Numbers as the article prints them. If a run lacks a number, its passage is left out."""

import numpy as np
from numpy.typing import ArrayLike
from pandas import Series

from stablesize.replication.verdicts.points import MissingPointsError


def _require_finite(value: float) -> float:
    """Return ``value``, or raise `MissingPointsError` if it is NaN or infinite."""
    if not np.isfinite(value):
        raise MissingPointsError("this run lacks a number")
    return value


def rounded(value: float, digits: int = 2) -> str:
    """Format ``value`` to ``digits`` significant digits, as in 0.0035, 1.0, 63 and 35,000."""
    near = float(f"{_require_finite(value):.{digits}g}")
    exponent = int(np.floor(np.log10(abs(near) or 1)))
    return f"{near:,.{max(digits - 1 - exponent, 0)}f}".replace("-", "−")


def percent(share: float) -> str:
    """Format ``share`` as a percentage with two significant digits, as in 0.35%, 1.7% and 41%."""
    return f"{rounded(100 * share)}%"


def span(values: ArrayLike, style: str = "g") -> str:
    """Describe the range of ``values``, as in "2 to 50". Both ends must be finite."""
    low, high = (format(_require_finite(end), style) for end in (np.min(values), np.max(values)))
    return low if low == high else f"{low} to {high}"


def factors(ratios: Series | float) -> Series | float:
    """Return each ratio, or its inverse if that is larger, so that 0.5 and 2 both give 2."""
    return np.maximum(ratios, 1 / np.maximum(ratios, 1e-300))
