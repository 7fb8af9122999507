"""Deviations of the members' growth rates from those of their period and their size class.

Each of the `Pairs` has a surviving member's size ``before`` and ``after`` one ``period``, counted
in units that are called *balls*. As in the paper, its growth rate is after/before. It is modelled
as

    rate = common growth of the period × (1 + scale of the period × deviation).

So booms, slumps and periods of unequal length do not affect the deviations. Every array here has
one entry for each pair of sizes, even where its value is that of a whole period or class.
"""

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.inference.panels.histories import Pairs

_ITERATIONS = 4
_OUTLIER = 3  # times the 90th percentile of the absolute residuals, or 4.9 σ for a Gaussian
_MIN_OUTLIER = 3  # a change of fewer balls is never an outlier, however rare changes are
_PRIOR_CHANGES = 10  # the pseudo-observations that shrink a period's scale towards the usual one

# These bounds keep extreme data from causing a division by 0, or a negative common growth.
_MIN_CLASS_GROWTH = 0.1
_MIN_VARIANCE = 1e-30
_MAX_LEVERAGE = 0.9
_MIN_CORRECTION = -0.5


def growth_deviations(pairs: Pairs, size_class: Ints) -> Floats:
    """Return the deviation of each pair, winsorised and centred within its ``size_class``.

    The method is iteratively reweighted least squares. A period's common growth is a mean in which
    each member is weighted by the precision of its class. The precisions come from the deviations,
    so the two are updated alternately. A member's share h of its period's weight is its leverage.
    The member pulls the mean towards itself, and dividing its residual by √(1 − h) corrects for
    that.
    """
    period = pairs.period
    rates = pairs.after / pairs.before
    common_growth = _group_quantiles(period, rates, 0.5)
    scale = np.ones(len(rates))
    leverage = np.zeros(len(rates))
    for _ in range(_ITERATIONS):
        residuals = (rates / common_growth - 1) / scale
        residuals = _winsorised(residuals, size_class, pairs.before)
        deviations = _centred(residuals, size_class) / np.sqrt(1 - leverage)

        class_variance = _group_means(size_class, deviations**2)
        precision = 1 / np.maximum(class_variance, _MIN_VARIANCE)
        leverage = np.minimum(precision / _group_sums(period, precision), _MAX_LEVERAGE)

        correction = scale * _group_sums(period, leverage * residuals)
        common_growth = common_growth * (1 + np.maximum(correction, _MIN_CORRECTION))
        scale = _period_scales(period, precision * (deviations * scale) ** 2)
    return deviations


def log_growth_deviations(pairs: Pairs, size_class: Ints) -> Floats:
    """Return the deviation of each pair's log growth rate, in which booms and slumps add.

    Each is taken relative to its period's median and its class's mean, and is divided by its
    period's scale. These serve only to test the shape of the distribution, so one iteration is
    enough.
    """
    logs = np.log(pairs.after / pairs.before)
    residuals = logs - _group_quantiles(pairs.period, logs, 0.5)
    residuals = _winsorised(residuals, size_class, pairs.before)
    residuals -= _group_means(size_class, residuals)
    class_variance = np.maximum(_group_means(size_class, residuals**2), _MIN_VARIANCE)
    return residuals / _period_scales(pairs.period, residuals**2 / class_variance)


def _winsorised(residuals: Floats, size_class: Ints, sizes: Floats) -> Floats:
    """Return the residuals, with the outliers of each size class clipped to its limit.

    The limit is a multiple of the class's 90th percentile of the absolute residuals. For a small
    member it is raised to the relative change that `_MIN_OUTLIER` balls make at its size.
    """
    usual = _group_quantiles(size_class, np.abs(residuals), 0.9)
    limit = np.maximum(_OUTLIER * usual, _MIN_OUTLIER / sizes)
    return np.clip(residuals, -limit, limit)


def _centred(residuals: Floats, size_class: Ints) -> Floats:
    """Return each residual r relative to the mean m of its class: (1 + r) / (1 + m) − 1."""
    class_mean = _group_means(size_class, residuals)
    class_growth = np.maximum(1 + class_mean, _MIN_CLASS_GROWTH)
    return (residuals - class_mean) / class_growth


def _period_scales(period: Ints, squares: Floats) -> Floats:
    """Return the scale of each pair's period, normalised to a mean square of 1.

    ``squares`` are the squared deviations in units of their class's variance, so 1 is typical. A
    period's variance is their mean, after some pseudo-observations of 1 are added.
    """
    changes = np.bincount(period)[period]
    variance = (_group_sums(period, squares) + _PRIOR_CHANGES) / (changes + _PRIOR_CHANGES)
    return np.sqrt(variance / variance.mean())


def _group_sums(groups: Ints, values: Floats) -> Floats:
    """Return for each value the sum of its group."""
    return np.bincount(groups, values).astype(float)[groups]


def _group_means(groups: Ints, values: Floats) -> Floats:
    """Return for each value the mean of its group."""
    return _group_sums(groups, values) / np.bincount(groups)[groups]


def _group_quantiles(groups: Ints, values: Floats, probability: float) -> Floats:
    """Return for each value the quantile of its group at this ``probability``."""
    sorted_by_group = values[np.argsort(groups, kind="stable")]
    by_group = np.split(sorted_by_group, np.cumsum(np.bincount(groups))[:-1])
    quantiles = [np.quantile(x, probability, method="nearest") if len(x) else 0 for x in by_group]
    return np.array(quantiles)[groups]
