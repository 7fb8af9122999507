"""What the time series of replicate runs say about a stationary size distribution."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.inference.runs.timeseries import UNKNOWN, ValueWithError, average, propagate
from stablesize.theory.cutoff import solve_cutoff


def columns(**estimates: ValueWithError) -> dict[str, Any]:
    """``name`` and ``name_se`` for each estimate."""
    return {
        name + suffix: number
        for name, estimate in estimates.items()
        for suffix, number in zip(("", "_se"), estimate, strict=True)
    }


def derived(
    names: Sequence[str], function: Callable[..., Sequence[float]], *series: Floats
) -> dict[str, Any]:
    """`columns` for the values of ``function`` at the means of ``series``; NaN if it has none."""
    estimates = propagate(function, *series) or [UNKNOWN] * len(names)
    return columns(**dict(zip(names, estimates, strict=True)))


def multipliers(mean: float, mean_log: float, xmin: int = 1) -> tuple[float, float]:
    """α and β of the maximum-entropy law."""
    law = solve_cutoff(mean, mean_log, xmin)
    return law.alpha, law.beta


def tail_fit(share: Floats, size: Floats, log: Floats, tail_from: int) -> dict[str, Any]:
    """α and β of Eq. (5), fitted to the sizes from ``tail_from`` upwards.

    The three series are the means of 1, n and ln n over all members, with 0 for the smaller ones.
    """

    def fit(share: float, size: float, log: float) -> tuple[float, float]:
        if not (share and size):  # no member got that far
            return np.nan, np.nan
        return multipliers(size / share, log / share, tail_from)

    return derived(("tail_fit_alpha", "tail_fit_beta"), fit, share, size, log)


def occupied(shares: Floats) -> Floats:
    """``shares`` by replicate, snapshot and bin, up to the last bin that was ever occupied."""
    return shares[:, :, : np.flatnonzero(shares.any(axis=(0, 1)))[-1] + 1]


def distribution(shares: Floats) -> dict[str, Floats]:
    """The time-averaged probability per size in each bin, with its standard error."""
    value, se = np.transpose([average(shares[:, :, i]) for i in range(shares.shape[2])])
    return bins.describe_bins(len(value)) | {"P": bins.per_size(value), "P_se": bins.per_size(se)}


def distance_from(shares: Floats, expected: Floats) -> ValueWithError:
    """The Kolmogorov-Smirnov distance from ``expected``, with the error at the worst size."""
    gaps = np.cumsum(shares - expected, axis=2)
    worst = average(gaps[:, :, np.abs(gaps.mean(axis=(0, 1))).argmax()])
    return ValueWithError(abs(worst.value), worst.se)
