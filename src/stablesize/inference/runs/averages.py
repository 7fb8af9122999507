"""Estimates of a stationary size distribution from the time series of replicate runs.

A *run* is one simulation, which records *snapshots* of the sizes n of its members, and *replicates*
are independent runs. A *series* has one statistic of each snapshot, in the shape (replicate,
snapshot). ``shares`` has the share of the members in each bin of sizes. α and β are the parameters
of the paper's Eq. (5), the power law with cutoff P(n) ∝ n^-(α+1) e^(-βn).
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.inference.runs.timeseries import UNKNOWN, ValueWithError, average, propagate
from stablesize.theory.cutoff import solve_cutoff


def columns(**estimates: ValueWithError) -> dict[str, Any]:
    """Return the table columns ``name`` and ``name_se`` for each keyword's estimate.

    For example, ``columns(C=ValueWithError(1.2, 0.1))`` is ``{"C": 1.2, "C_se": 0.1}``.
    """
    return {
        name + suffix: number
        for name, estimate in estimates.items()
        for suffix, number in zip(("", "_se"), estimate, strict=True)
    }


def derived(
    names: Sequence[str], function: Callable[..., Sequence[float]], *series: Floats
) -> dict[str, Any]:
    """Return the `columns` ``names`` for the values of ``function`` at the means of ``series``.

    The standard errors come from the delta method. All columns are NaN if the function has no value
    at those means.
    """
    estimates = propagate(function, *series) or [UNKNOWN] * len(names)
    return columns(**dict(zip(names, estimates, strict=True)))


def multipliers(mean: float, mean_log: float, xmin: int = 1) -> tuple[float, float]:
    """Return α and β of the maximum-entropy distribution with these means of n and ln n.

    That distribution is Eq. (5) on the sizes from ``xmin`` on. α + 1 and β are the Lagrange
    multipliers of the two means.
    """
    solution = solve_cutoff(mean, mean_log, xmin)
    return solution.alpha, solution.beta


def tail_fit(share: Floats, size: Floats, log: Floats, tail_from: int) -> dict[str, Any]:
    """Return the columns of α and β of Eq. (5), fitted to the sizes from ``tail_from`` upwards.

    The three series are the means of 1, n and ln n over all members, where a member below
    ``tail_from`` counts as 0. Dividing the last two by the first gives the means within the tail.
    """

    def fit(share: float, size: float, log: float) -> tuple[float, float]:
        if not (share and size):  # no member reached the tail
            return np.nan, np.nan
        return multipliers(size / share, log / share, tail_from)

    return derived(("tail_fit_alpha", "tail_fit_beta"), fit, share, size, log)


def occupied(shares: Floats) -> Floats:
    """Return ``shares`` (replicate, snapshot, bin) without the trailing bins that stayed empty."""
    return shares[:, :, : np.flatnonzero(shares.any(axis=(0, 1)))[-1] + 1]


def distribution(shares: Floats) -> dict[str, Floats]:
    """Return the columns of the time-averaged distribution in logarithmic bins.

    ``shares`` has the shape (replicate, snapshot, bin). The columns are each bin's ``low``,
    ``high`` and central ``size``, its probability per size ``P``, and the standard error ``P_se``.
    """
    value, se = np.transpose([average(shares[:, :, i]) for i in range(shares.shape[2])])
    return bins.describe_bins(len(value)) | {"P": bins.per_size(value), "P_se": bins.per_size(se)}


def distance_from(shares: Floats, expected: Floats) -> ValueWithError:
    """Return the Kolmogorov-Smirnov distance between runs and the ``expected`` share of each bin.

    ``shares`` has the shape (replicate, snapshot, bin). The standard error is that of the gap
    between the two cumulative distributions, in the bin where its time average is largest.
    """
    gaps = np.cumsum(shares - expected, axis=2)
    worst_bin = np.abs(gaps.mean(axis=(0, 1))).argmax()
    gap = average(gaps[:, :, worst_bin])
    return ValueWithError(abs(gap.value), gap.se)
