"""Least-squares fits to a plotted curve, like a line drawn through the points of a figure.

There are two curves. That for sizes n is the paper's Eq. (5), the power law with cutoff
P(n) = K·n^-(α+1)·e^(-βn). That for growth rates is in `fit_gamma_curve`. The points are the bins of
a histogram from a simulation, with the density P and its standard error P_se.

The fit is on ln P, with the height K free. Every fitted bin has the same weight, so the tail counts
as much as the bulk. A likelihood, by contrast, is dominated by the bulk.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import exp1

from stablesize.base.arrays import Floats
from stablesize.inference.runs.timeseries import UNKNOWN, ValueWithError, propagate

_MAX_RELATIVE_ERROR = 0.5  # of P, for a bin to be fitted by `fitted_cutoff_values`
BULK_SHARE = 1e-3  # the bulk is the bins that each hold this share of the members or more
_MIN_BINS = 4  # Eq. (5) with K free can pass through any three
# The range of ln a in `fit_gamma_curve`, with x in units of the widest deviation.
_MIN_LOG_RATE = -30.0
_MAX_LOG_RATE = 6.0  # beyond it, Γ(0, ·) soon underflows


class CutoffCurve(NamedTuple):
    """The curve K·n^-(α+1)·e^(-βn) of Eq. (5). K is free, so it need not sum to 1."""

    log_height: float
    alpha: float
    beta: float

    def __call__(self, sizes: ArrayLike) -> Floats:
        """Return the value of the curve at each size."""
        n = np.asarray(sizes, dtype=float)
        return np.exp(self.log_height - (self.alpha + 1) * np.log(n) - self.beta * n)


def fit_cutoff_curve(sizes: Floats, p: Floats) -> CutoffCurve:
    """Fit Eq. (5) to the points (size, P) by linear least squares, subject to β ≥ 0.

    The regression is ln P = ln K − (α+1)·ln n − βn. If β comes out negative, the fit is repeated
    with β = 0, on the first two columns of the design. All parameters are NaN if there are too few
    points, or if one of them has P = 0.
    """
    if len(sizes) < _MIN_BINS or not p.all():
        return CutoffCurve(np.nan, np.nan, np.nan)
    largest = sizes.max()  # the unit of size, which keeps the design matrix well conditioned
    design = np.column_stack([np.ones(len(sizes)), -np.log(sizes), -sizes / largest])
    log_height, exponent, decay = np.linalg.lstsq(design, np.log(p))[0]
    if decay < 0:
        (log_height, exponent), decay = np.linalg.lstsq(design[:, :2], np.log(p))[0], 0.0
    return CutoffCurve(float(log_height), float(exponent - 1), float(decay / largest))


def fitted_cutoff_values(table: Mapping[str, Floats]) -> Floats:
    """Fit Eq. (5) to a table with the columns size, P and P_se, and return it at each size.

    Only well-measured bins are fitted. Because the run's own errors choose them, the curve is for
    plotting only, and has no standard error.
    """
    used = table["P_se"] < _MAX_RELATIVE_ERROR * table["P"]
    return fit_cutoff_curve(table["size"][used], table["P"][used])(table["size"])


def fit_gamma_curve(deviations: Floats, p: Floats) -> Callable[[Floats], Floats]:
    """Fit the paper's curve of growth rates, K·Γ(0, a·x²), to the points (x, P), and return it.

    x is the deviation of a growth rate from its expected value, and Γ is the upper incomplete gamma
    function. For any a, the best ln K is the mean of ln P − ln Γ. That leaves one unknown, ln a,
    which Brent's method finds as the zero of the derivative of the sum of squares. The sum itself
    is so flat there that a search for its minimum would lose half the digits, and the delta method
    needs them. With too few points the curve is NaN.
    """
    if len(deviations) < _MIN_BINS:
        return lambda x: np.full(len(x), np.nan)
    widest = np.abs(deviations).max()
    squares = (deviations / widest) ** 2

    def log_heights(log_rate: float) -> Floats:
        """Return the ln K that each point implies. Γ(0, z) is the exponential integral E₁(z)."""
        return np.log(p / exp1(np.exp(log_rate) * squares))

    def derivative(log_rate: float) -> float:
        """Return half the derivative of the sum of squares with respect to ln a."""
        z = np.exp(log_rate) * squares
        heights = log_heights(log_rate)
        return float((heights - heights.mean()) @ (np.exp(-z) / exp1(z)))

    if derivative(_MIN_LOG_RATE) >= 0:
        log_rate = _MIN_LOG_RATE
    elif derivative(_MAX_LOG_RATE) <= 0:
        log_rate = _MAX_LOG_RATE
    else:
        log_rate = brentq(derivative, _MIN_LOG_RATE, _MAX_LOG_RATE, xtol=1e-15)
    height = np.exp(log_heights(log_rate).mean())
    return lambda x: height * exp1(np.exp(log_rate) * (x / widest) ** 2)


def worst_bulk_bin(fitted: Floats, observed: Floats, planned: Floats) -> int:
    """Return the index of the bulk bin in which the ``fitted`` share is off by the largest factor.

    The bulk is the bins whose ``planned`` share is at least `BULK_SHARE`.

    ``planned`` has the shares that choose the bins. Those of a theoretical distribution keep the
    choice independent of the noise in ``observed``.
    """
    bulk = np.flatnonzero(planned >= BULK_SHARE)
    log_errors = np.abs(np.log(np.maximum(fitted[bulk] / observed[bulk], 1e-300)))
    return int(bulk[log_errors.argmax()])


def bulk_ratio(
    fitted_shares: Callable[[Floats], Floats], shares: Floats, planned: Floats
) -> ValueWithError:
    """Return the ratio of the fitted to the observed share in the `worst_bulk_bin`.

    ``shares`` has the share of the members in each bin, in the shape (replicate, snapshot, bin).
    ``fitted_shares`` maps the time-averaged shares to the fitted ones. The standard error comes
    from the delta method.
    """
    means = shares.mean(axis=(0, 1))
    fitted = fitted_shares(means)
    if np.isnan(fitted).any():
        return UNKNOWN
    worst = worst_bulk_bin(fitted, means, planned)

    def ratio(*bin_means: float) -> list[float]:
        return [fitted_shares(np.array(bin_means))[worst] / bin_means[worst]]

    (estimate,) = propagate(ratio, *np.moveaxis(shares, 2, 0)) or [UNKNOWN]
    return estimate
