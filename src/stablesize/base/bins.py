"""Logarithmic bins of discrete sizes: one for each size below 10, then eight to a decade.

The bins start at 1, 2, …, 9, 10, 13, 18, 24, 32 and so on, up to 10¹⁶. A *share* is the fraction of
all members that lies in a bin, and a survival function ``sf(k)`` is P(n > k).
"""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats, Ints, tail_sums

# Bin i holds the sizes from EDGES[i] to EDGES[i + 1] − 1.
EDGES = np.concatenate([np.arange(1, 10), np.round(10 ** (np.arange(8, 129) / 8))]).astype(np.int64)


class Distribution(Protocol):
    """Any distribution of discrete sizes that has a survival function."""

    def sf(self, k: ArrayLike) -> Floats: ...
    def __hash__(self) -> int: ...


def bin_totals(sizes: ArrayLike, weights: ArrayLike | None = None) -> Floats:
    """Return the total weight of the ``sizes`` in each bin, or their number without ``weights``."""
    index = np.searchsorted(EDGES, np.asarray(sizes), side="right") - 1
    return np.bincount(index, weights, minlength=len(EDGES) - 1).astype(float)


def bin_probabilities(distribution: Distribution, bins: int) -> Floats:
    """Return the probability of each of the first ``bins`` bins."""
    return np.maximum(-np.diff(distribution.sf(EDGES[: bins + 1] - 1)), 0)


def describe_bins(bins: int) -> dict[str, Floats]:
    """Return the first size ``low`` and the last size ``high`` of each of the first ``bins`` bins.

    ``size`` is the geometric mean of the two, at which the bin is plotted.
    """
    low, high = EDGES[:bins], EDGES[1 : bins + 1] - 1
    return {"low": low, "high": high, "size": np.sqrt(low * high.astype(float))}


def per_size(shares: Floats) -> Floats:
    """Divide the shares of the first bins by their widths, which gives probabilities per size."""
    return shares / np.diff(EDGES[: len(shares) + 1])


def tail_shares(shares: Floats) -> Floats:
    """Return the share of each bin and all later ones along the last axis, followed by a 0.

    For example, [0.5, 0.3, 0.2] gives [1, 0.5, 0.2, 0].
    """
    later = tail_sums(shares)
    return np.concatenate([later, np.zeros_like(later[..., :1])], axis=-1)


def density(counts: Floats, edges: Floats | Ints, total: float) -> dict[str, Floats]:
    """Return a histogram as a probability density P, with its binomial standard errors P_se.

    P is count / (``total`` × width of the bin). ``total`` may include observations outside the
    bins.
    """
    total = max(total, 1)
    scale = total * np.diff(edges)
    return {"P": counts / scale, "P_se": np.sqrt(counts * (1 - counts / total)) / scale}


def distance(shares: Floats, others: Floats) -> float:
    """Return the Kolmogorov-Smirnov distance between two binned distributions.

    It is the largest absolute difference between their cumulative shares.
    """
    return float(np.abs(np.cumsum(shares - others)).max())
