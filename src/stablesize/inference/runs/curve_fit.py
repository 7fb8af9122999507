"""Laws fitted to a plotted curve, as one would to draw a line through the points of a figure.

The fit is by least squares on ln P, with the height K free. Every bin that is fitted counts the
same, so the tail weighs as much as the bulk. A likelihood, by contrast, is ruled by the bulk.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import exp1

from stablesize.base.arrays import Floats
from stablesize.inference.runs.timeseries import UNKNOWN, ValueWithError, propagate

_LARGEST_RELATIVE_ERROR = 0.5  # of a bin that enters `curve_through`
BULK_SHARE = 1e-3  # the bulk is the bins that each hold this share of the members or more
_FEWEST_BINS = 4  # Eq. (5) with K free can pass through any three
# The range of ln a in `fit_gamma_curve`, with x in units of the widest deviation.
_MIN_LOG_RATE = -30.0
_LARGEST_LOG_RATE = 6.0  # beyond it, Γ(0, ·) soon underflows


class CutoffCurve(NamedTuple):
    """K·n^-(α+1)·e^(-βn). K is free, so the curve need not sum to 1."""

    log_height: float
    alpha: float
    beta: float

    def __call__(self, sizes: ArrayLike) -> Floats:
        """The curve's value at each size."""
        n = np.asarray(sizes, dtype=float)
        return np.exp(self.log_height - (self.alpha + 1) * np.log(n) - self.beta * n)


def fit_cutoff_curve(sizes: Floats, p: Floats) -> CutoffCurve:
    """Eq. (5) through the points (size, P), with β ≥ 0.

    It is all NaN if the points are too few, or if one of them has P = 0.
    """
    if len(sizes) < _FEWEST_BINS or not p.all():
        return CutoffCurve(np.nan, np.nan, np.nan)
    largest = sizes.max()  # as the unit of size, it keeps the three columns of like magnitude
    design = np.column_stack([np.ones(len(sizes)), -np.log(sizes), -sizes / largest])
    log_height, exponent, decay = np.linalg.lstsq(design, np.log(p))[0]
    if decay < 0:
        (log_height, exponent), decay = np.linalg.lstsq(design[:, :2], np.log(p))[0], 0.0
    return CutoffCurve(float(log_height), float(exponent - 1), float(decay / largest))


def curve_through(table: Mapping[str, Floats]) -> Floats:
    """Eq. (5) at each size of a table with the columns size, P and P_se, as fitted to it.

    The run's own errors choose the bins, so this curve is for drawing, and has no error.
    """
    used = table["P_se"] < _LARGEST_RELATIVE_ERROR * table["P"]
    return fit_cutoff_curve(table["size"][used], table["P"][used])(table["size"])


def fit_gamma_curve(deviations: Floats, p: Floats) -> Callable[[Floats], Floats]:
    """The paper's curve of growth rates, K·Γ(0, a·x²), through the points (x, P).

    For any a, the best ln K is the mean of ln P − ln Γ. That leaves one unknown, ln a, which is
    found as the zero of the derivative of the sum of squares. The sum itself is so flat there that
    a search for its minimum would lose half the digits, and the delta method needs them.
    """
    if len(deviations) < _FEWEST_BINS:
        return lambda x: np.full(len(x), np.nan)
    widest = np.abs(deviations).max()
    squares = (deviations / widest) ** 2

    def log_heights(log_rate: float) -> Floats:
        return np.log(p / exp1(np.exp(log_rate) * squares))

    def derivative(log_rate: float) -> float:
        z = np.exp(log_rate) * squares
        heights = log_heights(log_rate)
        return float((heights - heights.mean()) @ (np.exp(-z) / exp1(z)))

    if derivative(_MIN_LOG_RATE) >= 0:
        log_rate = _MIN_LOG_RATE
    elif derivative(_LARGEST_LOG_RATE) <= 0:
        log_rate = _LARGEST_LOG_RATE
    else:
        log_rate = brentq(derivative, _MIN_LOG_RATE, _LARGEST_LOG_RATE, xtol=1e-15)
    height = np.exp(log_heights(log_rate).mean())
    return lambda x: height * exp1(np.exp(log_rate) * (x / widest) ** 2)


def furthest_bulk_bin(fitted: Floats, found: Floats, planned: Floats) -> int:
    """The bin of the bulk in which the ``fitted`` share is off by the largest factor.

    The shares that were ``planned`` say which bins are the bulk.
    """
    bulk = np.flatnonzero(planned >= BULK_SHARE)
    factors = np.abs(np.log(np.maximum(fitted[bulk] / found[bulk], 1e-300)))
    return int(bulk[factors.argmax()])


def bulk_ratio(
    fitted_shares: Callable[[Floats], Floats], shares: Floats, planned: Floats
) -> ValueWithError:
    """The fitted over the found share, in the `furthest_bulk_bin`.

    ``shares`` is by replicate, snapshot and bin. ``fitted_shares`` fits their time average.
    """
    means = shares.mean(axis=(0, 1))
    fitted = fitted_shares(means)
    if np.isnan(fitted).any():
        return UNKNOWN
    worst = furthest_bulk_bin(fitted, means, planned)

    def ratio(*nudged: float) -> list[float]:
        return [fitted_shares(np.array(nudged))[worst] / nudged[worst]]

    (estimate,) = propagate(ratio, *np.moveaxis(shares, 2, 0)) or [UNKNOWN]
    return estimate
