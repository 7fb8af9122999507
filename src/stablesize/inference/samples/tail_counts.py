"""Discrepancies in the number of large sizes, to which the KS distance is insensitive."""

from typing import NamedTuple

import numpy as np
from scipy.special import kl_div

from stablesize.inference.samples.sample import Sample
from stablesize.theory.size_distribution import SizeDistribution

_CRITICAL_DEVIANCE = 12.0  # about 3.5 standard errors, since many sizes are tried
_MIN_COUNT = 10  # observed or expected, for a size to be compared


class TailCount(NamedTuple):
    """The observed and the expected number of observations of ``size`` or more."""

    size: float
    observed: int
    expected: float


def worst_tail_count(fitted: SizeDistribution, tail: Sample) -> TailCount | None:
    """Return the significant discrepancy with the largest ratio, or None if none is significant.

    ``tail`` is the part of a sample to which ``fitted`` was fitted. The observed number o and the
    expected number e of observations of a size or more are compared by their Poisson deviance, 2 (o
    ln(o/e) − o + e). That is done at the starts of the classes, or else at the sizes 1, 2, 5, 10,
    20 and so on. The ratio is (o + 1)/(e + 1) or its inverse, whichever is larger.
    """
    sizes = tail.sizes
    if not tail.in_classes:
        decades = np.arange(np.floor(np.log10(fitted.xmin)), np.log10(sizes[-1]) + 1)
        sizes = np.outer(10.0**decades, [1, 2, 5]).ravel()
    sizes = sizes[(sizes > fitted.xmin) & (sizes <= fitted.xmax)]
    shares = np.append(tail.tail_shares(), 0)[np.searchsorted(tail.sizes, sizes)]
    observed = np.round(shares * tail.n)
    expected = tail.n * fitted.sf(sizes if fitted.continuous else sizes - 1)
    is_significant = 2 * kl_div(observed, expected) > _CRITICAL_DEVIANCE
    is_significant &= np.maximum(observed, expected) >= _MIN_COUNT
    if not is_significant.any():
        return None
    worst = np.argmax(is_significant * np.abs(np.log((observed + 1) / (expected + 1))))
    return TailCount(float(sizes[worst]), int(observed[worst]), float(expected[worst]))
