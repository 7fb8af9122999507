"""Small measurements on independent samples: means, slopes, and how peaked a sample is."""

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.inference.runs.timeseries import UNKNOWN, ValueWithError

_FEWEST_VALUES = 10  # from which a shape can be told


def over_replicates(values: Floats | list[float]) -> ValueWithError:
    """The mean of independent replicates, leaving out those that gave no value."""
    finite = np.array(values)[np.isfinite(values)]
    if len(finite) < 2:
        return UNKNOWN
    return ValueWithError(float(finite.mean()), float(finite.std(ddof=1) / np.sqrt(len(finite))))


def slope(x: Floats, y: Floats, y_se: Floats) -> ValueWithError:
    """The weighted least-squares slope of y against x."""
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
    """The log-likelihood per value of the best Laplace law, less that of the best Gaussian.

    It is +0.072 for a Laplace law, the tent, and −0.048 for a Gaussian.
    """
    if len(values) < _FEWEST_VALUES:
        return np.nan
    deviation = np.abs(values - np.median(values)).mean()
    return float(np.log(values.std() * np.sqrt(2 * np.pi * np.e) / (2 * np.e * deviation)))


def flank_scores(deviations: Floats) -> tuple[float, float]:
    """`tent_score` of the values below 0 and of those above it, each with its mirror image."""
    lower = deviations[deviations < 0]
    upper = deviations[deviations > 0]
    return tent_score(np.append(lower, -lower)), tent_score(np.append(upper, -upper))


def tent_scores(sizes: Ints, deviations: Floats) -> tuple[float, float]:
    """`tent_score` of growth rates as they are pooled, and with the spread ∝ 1/√n taken out."""
    return tent_score(deviations), tent_score(deviations * np.sqrt(sizes))
