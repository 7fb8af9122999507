"""Averages of correlated samples, with errors that allow for the correlation.

A series is an array of shape (replicates, samples).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError

_FEWEST_SAMPLES = 4  # in half of a run, for its error to be estimated


class ValueWithError(NamedTuple):
    """A value and its standard error."""

    value: float
    se: float


UNKNOWN = ValueWithError(np.nan, np.nan)


def autocorrelation_time(series: Floats) -> float:
    """The samples that are worth one independent sample, by Geyer's initial monotone sequence.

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
    """The mean of all samples."""
    if series.size < 2:
        return ValueWithError(float(series.mean()), np.nan)
    independent = series.size / autocorrelation_time(series)
    return ValueWithError(
        float(series.mean()), float(np.sqrt(series.var() / max(independent - 1, 1)))
    )


def average_known(values: Floats) -> ValueWithError:
    """The mean of one run's samples, leaving out those that have no value."""
    known = values[np.isfinite(values)]
    return average(known[None]) if len(known) else UNKNOWN


def propagate(
    function: Callable[..., Sequence[float]], *series: Floats
) -> list[ValueWithError] | None:
    """The values of ``function`` at the means of ``series``, with errors by the delta method.

    None if the function refuses those means, or has no value there.
    """
    means = np.array([one.mean() for one in series])
    try:
        values = np.array(function(*means))
        if np.isnan(values).all():
            return None
        linear = np.zeros((len(values), *series[0].shape))
        for i, one in enumerate(series):
            nudge = 1e-6 * (abs(means[i]) or 1)
            slope = (np.array(function(*means + nudge * np.eye(len(means))[i])) - values) / nudge
            linear += slope[:, None, None] * (one - means[i])
    except StablesizeError:
        return None
    return [
        ValueWithError(float(v), average(part).se) for v, part in zip(values, linear, strict=True)
    ]


def drift(run: Floats) -> float:
    """The second half's mean less the first half's, in standard errors; near 0 when stationary.

    The error comes from the second half alone, so that an early transient cannot hide in it.
    """
    first, second = np.array_split(run, 2)
    if len(second) < _FEWEST_SAMPLES:
        return np.nan
    late = average(second[None])
    return float((late.value - first.mean()) / (np.sqrt(2) * late.se)) if late.se > 0 else np.nan
