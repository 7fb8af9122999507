"""Averages of autocorrelated samples, with standard errors that allow for the correlation.

A series is an array of shape (replicates, samples).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError

_MIN_SAMPLES = 4  # in half of a run, for its error to be estimated


class ValueWithError(NamedTuple):
    """A value and its standard error."""

    value: float
    se: float


UNKNOWN = ValueWithError(np.nan, np.nan)


def autocorrelation_time(series: Floats) -> float:
    """Return the integrated autocorrelation time in samples, by Geyer's initial monotone sequence.

    It is τ = 2·Σ Γ_k / γ_0 − 1, and at least 1. Here γ is the autocovariance, and the sums
    Γ_k = γ_2k + γ_2k+1 are made non-increasing and cut off where they cease to be positive.
    Deviations are taken from the mean of all replicates, so replicates that disagree count as
    long correlation.
    """
    length = series.shape[1]
    spectrum = np.abs(np.fft.rfft(series - series.mean(), 2 * length)) ** 2
    covariance = np.fft.irfft(spectrum.mean(axis=0))[: length - length % 2]
    if length < 2 or not covariance[0] > 0:
        return 1.0
    pairs = np.minimum.accumulate(covariance.reshape(-1, 2).sum(axis=1))
    return max(1.0, float(2 * pairs[pairs > 0].sum() / covariance[0] - 1))


def average(series: Floats) -> ValueWithError:
    """Return the mean of all samples, with a standard error from the effective sample size."""
    if series.size < 2:
        return ValueWithError(float(series.mean()), np.nan)
    effective_size = series.size / autocorrelation_time(series)
    se = np.sqrt(series.var() / max(effective_size - 1, 1))
    return ValueWithError(float(series.mean()), float(se))


def average_finite(values: Floats) -> ValueWithError:
    """Return the `average` of the finite ``values`` of a single run."""
    finite = values[np.isfinite(values)]
    return average(finite[None]) if len(finite) else UNKNOWN


def propagate(
    function: Callable[..., Sequence[float]], *series: Floats
) -> list[ValueWithError] | None:
    """Return the values of ``function`` at the means of ``series``, with delta-method errors.

    Each value f is linearised by forward differences, as the series Σ (∂f/∂x_i)·(x_i − mean x_i).
    The standard error of that series allows for the correlation in time and between the x_i.
    The result is None if the function raises a `StablesizeError`, or returns only NaN.
    """
    means = np.array([one.mean() for one in series])
    try:
        values = np.array(function(*means))
        if np.isnan(values).all():
            return None
        linearised = np.zeros((len(values), *series[0].shape))
        for one, mean, direction in zip(series, means, np.eye(len(means)), strict=True):
            step = 1e-6 * (abs(mean) or 1)
            slopes = (np.array(function(*means + step * direction)) - values) / step
            linearised += slopes[:, None, None] * (one - mean)
    except StablesizeError:
        return None
    errors = [average(one).se for one in linearised]
    return [ValueWithError(float(value), se) for value, se in zip(values, errors, strict=True)]


def drift(run: Floats) -> float:
    """Return the change in the mean from the first to the second half of a run, in standard errors.

    It is near 0 for a stationary run. The error is estimated from the second half alone, so that an
    early transient cannot inflate it.
    """
    first, second = np.array_split(run, 2)
    if len(second) < _MIN_SAMPLES:
        return np.nan
    late = average(second[None])
    return float((late.value - first.mean()) / (np.sqrt(2) * late.se)) if late.se > 0 else np.nan
