"""The distribution of the sizes that were seen, for use wherever a law is."""

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats, Ints, tail_sums
from stablesize.inference.samples.sample import merge_counts


class EmpiricalDistribution:
    """Frequencies of whole sizes, summed over snapshots."""

    def __init__(self) -> None:
        self.sizes: Ints = np.zeros(0, dtype=np.int64)
        self._counts: Floats = np.zeros(0)

    def add(self, sizes: Ints, counts: Ints) -> None:
        """Take in one snapshot."""
        self.sizes, self._counts = merge_counts(
            np.append(self.sizes, sizes), np.append(self._counts, counts)
        )

    @property
    def counts(self) -> dict[int, int]:
        """How often each size was seen."""
        return dict(zip(self.sizes.tolist(), map(int, self._counts), strict=True))

    def pmf(self, k: ArrayLike) -> Floats:
        """The share of size k."""
        at = np.minimum(np.searchsorted(self.sizes, np.asarray(k)), len(self.sizes) - 1)
        return np.where(self.sizes[at] == k, self._counts[at] / self._counts.sum(), 0.0)[()]

    def sf(self, k: ArrayLike) -> Floats:
        """The share of sizes above k."""
        beyond = np.append(tail_sums(self._counts), 0)
        return beyond[np.searchsorted(self.sizes, np.asarray(k), side="right")] / beyond[0]
