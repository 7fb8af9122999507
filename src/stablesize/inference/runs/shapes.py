"""Statistics of independent samples: means, slopes, and how peaked a sample is."""

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.inference.runs.timeseries import UNKNOWN, ValueWithError

_MIN_VALUES = 10  # for a `tent_score`


def replicate_mean(values: Floats | list[float]) -> ValueWithError:
    """Return the mean of independent values and its standard error, ignoring non-finite ones."""
    finite = np.array(values)[np.isfinite(values)]
    if len(finite) < 2:
        return UNKNOWN
    return ValueWithError(float(finite.mean()), float(finite.std(ddof=1) / np.sqrt(len(finite))))


def slope(x: Floats, y: Floats, y_se: Floats) -> ValueWithError:
    """Return the weighted least-squares slope of y against x, with its standard error.

    The weights are 1/y_se². Points without a finite y and a positive error are ignored.
    """
    usable = np.isfinite(y) & (y_se > 0)
    if np.count_nonzero(usable) < 2:
        return UNKNOWN
    weights = y_se[usable] ** -2
    centred = x[usable] - np.average(x[usable], weights=weights)
    information = weights @ centred**2
    return ValueWithError(
        float(weights @ (centred * y[usable]) / information), float(information**-0.5)
    )


def tent_score(values: Floats) -> float:
    """Return the log-likelihood ratio per value of the best Laplace fit to the best Gaussian fit.

    It is ln(σ·√(2πe) / (2e·b)), where σ is the standard deviation and b the mean absolute deviation
    from the median. It is +0.072 for a Laplace distribution, which looks like a tent on a
    logarithmic axis, and −0.048 for a Gaussian.
    """
    if len(values) < _MIN_VALUES:
        return np.nan
    deviation = np.abs(values - np.median(values)).mean()
    return float(np.log(values.std() * np.sqrt(2 * np.pi * np.e) / (2 * np.e * deviation)))


def flank_scores(deviations: Floats) -> tuple[float, float]:
    """Return the `tent_score` of the negative and of the positive values, each mirrored at 0.

    Mirroring makes a symmetric sample of each flank, so that skewness does not affect the scores.
    """
    lower = deviations[deviations < 0]
    upper = deviations[deviations > 0]
    return tent_score(np.append(lower, -lower)), tent_score(np.append(upper, -upper))


def tent_scores(sizes: Ints, deviations: Floats) -> tuple[float, float]:
    """Return the `tent_score` of pooled growth rates, before and after multiplying them by √n.

    ``deviations`` has each member's growth rate minus its expected value, and ``sizes`` has its
    size. The factor removes the dependence of their spread on the size n, which is ∝ 1/√n.
    """
    return tent_score(deviations), tent_score(deviations * np.sqrt(sizes))
