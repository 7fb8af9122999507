"""The empirical distribution of simulated sizes."""

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats, Ints, tail_sums
from stablesize.inference.samples.sample import merge_counts


class EmpiricalDistribution:
    """The frequencies of discrete sizes, summed over snapshots."""

    def __init__(self) -> None:
        self.sizes: Ints = np.zeros(0, dtype=np.int64)
        self._counts: Floats = np.zeros(0)

    def add(self, sizes: Ints, counts: Ints) -> None:
        """Add one snapshot, in which each of ``sizes`` occurs ``counts`` times."""
        self.sizes, self._counts = merge_counts(
            np.append(self.sizes, sizes), np.append(self._counts, counts)
        )

    @property
    def counts(self) -> dict[int, int]:
        """The number of observations of each size."""
        return dict(zip(self.sizes.tolist(), map(int, self._counts), strict=True))

    def pmf(self, k: ArrayLike) -> Floats:
        """Return the share of the observations that have size k."""
        at = np.minimum(np.searchsorted(self.sizes, np.asarray(k)), len(self.sizes) - 1)
        return np.where(self.sizes[at] == k, self._counts[at] / self._counts.sum(), 0.0)[()]

    def sf(self, k: ArrayLike) -> Floats:
        """Return the share of the observations that are larger than k."""
        beyond = np.append(tail_sums(self._counts), 0)
        return beyond[np.searchsorted(self.sizes, np.asarray(k), side="right")] / beyond[0]
