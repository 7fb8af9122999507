"""Each member's growth rate, freed of what its period and its class of size have in common.

A growth rate is the paper's: a survivor's size over its size one period before. It is modelled as

    rate = common growth of the period × (1 + scale of the period × deviation).

So booms, slumps and periods of unequal length are no part of the deviations. Every array here has
one entry for each pair of sizes, even where its value is that of a whole period or class.
"""

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.inference.panels.histories import Pairs

_ROUNDS = 4
_OUTLIER = 3  # times the deviation that nine in ten stay within. For a Gaussian that is 4.9 σ.
_MIN_OUTLIER = 3  # balls; no smaller change is an outlier, however rare changes are
_PRIOR_CHANGES = 10  # a period's scale is drawn towards the usual one, as if by so many changes

# These bounds keep wild data from dividing by 0, or from making the common growth negative.
_MIN_CLASS_GROWTH = 0.1
_MIN_VARIANCE = 1e-30
_MOST_LEVERAGE = 0.9
_MIN_CORRECTION = -0.5


def growth_deviations(pairs: Pairs, size_class: Ints) -> Floats:
    """The deviation of each pair, centred within its ``size_class`` and with outliers cut back.

    The method is iteratively reweighted least squares. A period's common growth is a mean in which
    each member weighs by the precision of its class, and the precisions come from the deviations,
    so the two are found in turns. A member's share h of its period's weight is its leverage. The
    member draws the mean towards itself, which dividing its residual by √(1 − h) undoes.
    """
    period = pairs.period
    rates = pairs.after / pairs.before
    common_growth = _group_quantiles(period, rates, 0.5)
    scale = np.ones(len(rates))
    leverage = np.zeros(len(rates))
    for _ in range(_ROUNDS):
        residuals = (rates / common_growth - 1) / scale
        residuals = _winsorised(residuals, size_class, pairs.before)
        deviations = _centred(residuals, size_class) / np.sqrt(1 - leverage)

        class_variance = _group_means(size_class, deviations**2)
        precision = 1 / np.maximum(class_variance, _MIN_VARIANCE)
        leverage = np.minimum(precision / _group_sums(period, precision), _MOST_LEVERAGE)

        correction = scale * _group_sums(period, leverage * residuals)
        common_growth = common_growth * (1 + np.maximum(correction, _MIN_CORRECTION))
        scale = _period_scales(period, precision * (deviations * scale) ** 2)
    return deviations


def log_growth_deviations(pairs: Pairs, size_class: Ints) -> Floats:
    """The same for the logarithms of the growth rates, in which booms and slumps simply add.

    Each is taken relative to its period's median and its class's mean, and is divided by its
    period's scale. These serve only to judge the shape, so one round is enough.
    """
    logs = np.log(pairs.after / pairs.before)
    residuals = logs - _group_quantiles(pairs.period, logs, 0.5)
    residuals = _winsorised(residuals, size_class, pairs.before)
    residuals -= _group_means(size_class, residuals)
    class_variance = np.maximum(_group_means(size_class, residuals**2), _MIN_VARIANCE)
    return residuals / _period_scales(pairs.period, residuals**2 / class_variance)


def _winsorised(residuals: Floats, size_class: Ints, sizes: Floats) -> Floats:
    """The residuals, with those that are outliers in their class cut back to the limit."""
    usual = _group_quantiles(size_class, np.abs(residuals), 0.9)
    limit = np.maximum(_OUTLIER * usual, _MIN_OUTLIER / sizes)
    return np.clip(residuals, -limit, limit)


def _centred(residuals: Floats, size_class: Ints) -> Floats:
    """Each residual r relative to the mean m of its class: (1 + r) / (1 + m) − 1."""
    class_mean = _group_means(size_class, residuals)
    class_growth = np.maximum(1 + class_mean, _MIN_CLASS_GROWTH)
    return (residuals - class_mean) / class_growth


def _period_scales(period: Ints, squares: Floats) -> Floats:
    """The scale of each pair's period, normalised to a mean square of 1.

    ``squares`` are the squared deviations in units of their class's variance, so 1 is usual. A
    period's variance is their mean, with some imagined changes of the usual size among them.
    """
    changes = np.bincount(period)[period]
    variance = (_group_sums(period, squares) + _PRIOR_CHANGES) / (changes + _PRIOR_CHANGES)
    return np.sqrt(variance / variance.mean())


def _group_sums(groups: Ints, values: Floats) -> Floats:
    """For each value, the sum of its group."""
    return np.bincount(groups, values).astype(float)[groups]


def _group_means(groups: Ints, values: Floats) -> Floats:
    """For each value, the mean of its group."""
    return _group_sums(groups, values) / np.bincount(groups)[groups]


def _group_quantiles(groups: Ints, values: Floats, share: float) -> Floats:
    """For each value, the quantile of its group below which that ``share`` lies."""
    in_order_of_group = values[np.argsort(groups, kind="stable")]
    counts = np.bincount(groups)
    ends = np.cumsum(counts)
    starts = ends - counts
    quantiles = np.zeros(len(counts))
    for group in np.flatnonzero(counts):
        of_group = in_order_of_group[starts[group] : ends[group]]
        quantiles[group] = np.quantile(of_group, share, method="nearest")
    return quantiles[groups]
